package io.rackweave.repair.recovery;

import io.rackweave.config.ClusterConfig;
import io.rackweave.config.NodeId;
import io.rackweave.config.StorageClass;
import io.rackweave.metadata.Catalog;
import io.rackweave.metadata.ClassRecords;
import io.rackweave.metadata.Lease;
import io.rackweave.metadata.StripeFiles;
import io.rackweave.metadata.proto.Command;
import io.rackweave.metadata.proto.ReplaceStripes;
import io.rackweave.metadata.proto.Replaced;
import io.rackweave.metadata.proto.Stripe;
import io.rackweave.repair.jobs.Job;
import io.rackweave.repair.proto.ReencodeReply;
import io.rackweave.repair.proto.ReencodeRequest;
import io.rackweave.stripes.Stripes;
import io.rackweave.transport.Method;
import io.rackweave.transport.Parcel;
import io.rackweave.transport.Purpose;
import io.rackweave.transport.Transport;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.time.Duration;
import java.util.List;
import java.util.Set;

/** Has one of a stripe's holders write it again in its class's full code, so that its bytes stay off the leader. */
public final class Reencoding {
    private static final Method<ReencodeRequest, ReencodeReply> REENCODE =
            new Method<>("repair.reencode", ReencodeRequest.parser(), ReencodeReply.parser());

    /** The worker's own reads and writes give up far sooner. */
    private static final Duration TIMEOUT = Duration.ofMinutes(15);

    /** Copies a stripe's bytes into new chunks. */
    @FunctionalInterface
    public interface Rewriter {
        /** Returns the record of the durable chunks: the same id and bytes, under a new epoch. */
        Stripe rewrite(Stripe stripe, StorageClass storageClass, Lease lease) throws IOException;
    }

    private final Transport transport;
    private final Catalog catalog;
    private final Cluster cluster;
    private final Rewriter rewriter;

    /** Starts serving on the transport. */
    public Reencoding(Transport transport, Catalog catalog, Cluster cluster, Rewriter rewriter) {
        this.transport = transport;
        this.catalog = catalog;
        this.cluster = cluster;
        this.rewriter = rewriter;
        transport.serve(
                REENCODE,
                (_, request) -> Parcel.of(ReencodeReply.newBuilder()
                        .setReplaced(reencode(request.message().getStripe()))
                        .build()));
    }

    Transport transport() {
        return transport;
    }

    NodeId workerFor(Stripe stripe) {
        Set<NodeId> up = cluster.disks().keySet();
        List<NodeId> others = StripeFiles.holders(stripe).stream()
                .map(Stripes::node)
                .filter(node -> up.contains(node) && !node.equals(transport.self()))
                .toList();
        return others.isEmpty() ? transport.self() : others.get(Math.floorMod(stripe.getId(), others.size()));
    }

    /** Waits for the job's throttle. Call it before claiming the stripe, or a paused job would hold up its repair. */
    void admit(Stripe stripe, Job job) throws InterruptedIOException {
        job.admit(expectedCrossRackBytes(stripe));
    }

    /** False if the stripe changed meanwhile. */
    boolean run(Stripe stripe, NodeId worker, Job job) throws IOException {
        long crossRackBytes = expectedCrossRackBytes(stripe);

        var request = ReencodeRequest.newBuilder().setStripe(stripe.getId()).build();
        boolean replaced = transport
                .ask(worker, REENCODE, Purpose.REWRITE, request, TIMEOUT)
                .getReplaced();
        if (replaced) {
            job.advance(stripe.getDataBytes(), crossRackBytes);
        }
        return replaced;
    }

    long expectedCrossRackBytes(Stripe stripe) {
        return expectedCrossRackBytes(stripe, Triage.classOf(stripe, cluster.config()));
    }

    long expectedCrossRackBytes(Stripe stripe, StorageClass full) {
        return new ReencodingCost(cluster.config().topology()).crossRackBytes(stripe, full, workerFor(stripe));
    }

    private boolean reencode(long id) throws IOException {
        Stripe old = catalog.stripe(id);
        if (old == null) {
            return false;
        }
        ClusterConfig config = cluster.config();
        StorageClass wanted = Triage.classOf(old, config);
        if (!old.getNarrow() && !ClassRecords.isOutdated(old, wanted, config.topology())) {
            return false;
        }
        try (Lease lease = catalog.lease()) {
            Stripe full = rewriter.rewrite(old, wanted, lease);
            if (full.getNarrow()) {
                throw new IOException("too few nodes took the new chunks of stripe " + id);
            }
            var swap = ReplaceStripes.newBuilder().addReplacements(StripeFiles.replacement(old, full));
            return lease.submit(Command.newBuilder().setReplaceStripes(swap), Replaced.parser())
                    .getReplaced(0);
        }
    }
}
