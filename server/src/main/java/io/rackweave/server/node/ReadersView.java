package io.rackweave.server.node;

import io.rackweave.metadata.Catalog;
import io.rackweave.metadata.proto.Command;
import io.rackweave.metadata.proto.Holder;
import io.rackweave.metadata.proto.ReportDamage;
import io.rackweave.metadata.proto.Stripe;
import io.rackweave.metadata.proto.StripeFile;
import io.rackweave.stripes.ClusterHealth;
import io.rackweave.stripes.Stripes;
import io.rackweave.stripes.read.ClusterView;
import java.io.IOException;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Answers the stripe reader's questions about the cluster, and passes the damage that it finds to the catalog. */
final class ReadersView implements ClusterView {
    private static final Logger LOG = LoggerFactory.getLogger(ReadersView.class);
    /** Beyond this, damage waits for a later read or the scrub to find it again. */
    private static final int MOST_UNREPORTED = 1000;

    private final ClusterHealth health;
    private final Catalog catalog;
    private final Set<StripeFile> unreported = ConcurrentHashMap.newKeySet();

    ReadersView(ClusterHealth health, Catalog catalog) {
        this.health = health;
        this.catalog = catalog;
    }

    @Override
    public boolean isAvailable(Holder holder) {
        return health.isUsable(holder);
    }

    @Override
    public Optional<Stripe> currentRecord(long stripeId) throws IOException {
        return Optional.ofNullable(catalog.stripe(stripeId));
    }

    @Override
    public void reportDamage(Stripe stripe, int chunk, Holder holder, Damage damage) {
        var file = StripeFile.newBuilder()
                .setStripe(stripe.getId())
                .setFile(holder.getFile())
                .build();
        if (unreported.size() < MOST_UNREPORTED && unreported.add(file) && damage == Damage.CORRUPT) {
            LOG.warn("Node {} holds a corrupt {}", holder.getNode(), Stripes.ref(stripe, chunk, holder));
        }
    }

    void sendReports() throws IOException {
        List<StripeFile> files = List.copyOf(unreported);
        if (!files.isEmpty()) {
            catalog.submit(Command.newBuilder()
                    .setReportDamage(ReportDamage.newBuilder().addAllFiles(files)));
            files.forEach(unreported::remove);
        }
    }
}
