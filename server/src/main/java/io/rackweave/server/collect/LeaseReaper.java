package io.rackweave.server.collect;

import io.rackweave.config.NodeId;
import io.rackweave.metadata.Catalog;
import io.rackweave.metadata.proto.LeaseList;
import io.rackweave.metadata.proto.LeaseRecord;
import io.rackweave.metadata.proto.Nothing;
import io.rackweave.metadata.proto.Query;
import io.rackweave.stripes.ClusterHealth;
import java.io.IOException;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.function.LongSupplier;

/**
 * On the leader: closes the leases of nodes that are gone, and those that a node no longer knows of. Closing one too
 * early fails a write in progress, and can never lose one that was acknowledged.
 */
public final class LeaseReaper {
    private static final Duration DISOWNED_FOR = Duration.ofSeconds(12);
    private static final Duration DOWN_FOR = Duration.ofSeconds(30);

    private final Catalog catalog;
    private final ClusterHealth health;
    private final LongSupplier nanoTime;
    private Map<Long, Long> suspectSince = Map.of();

    public LeaseReaper(Catalog catalog, ClusterHealth health, LongSupplier nanoTime) {
        this.catalog = catalog;
        this.health = health;
        this.nanoTime = nanoTime;
    }

    public void reap() throws IOException {
        LeaseList open = catalog.query(Query.newBuilder().setLeases(Nothing.getDefaultInstance()), LeaseList.parser());
        long now = nanoTime.getAsLong();
        var suspects = new HashMap<Long, Long>();
        for (LeaseRecord lease : open.getLeasesList()) {
            var node = new NodeId(lease.getNode());
            boolean up = health.isUp(node);
            if (up && health.lastReport(node).getLeasesInUseList().contains(lease.getId())) {
                continue;
            }
            long since = suspectSince.getOrDefault(lease.getId(), now);
            if (now - since > (up ? DISOWNED_FOR : DOWN_FOR).toNanos()) {
                catalog.closeLease(lease.getId());
            } else {
                suspects.put(lease.getId(), since);
            }
        }
        suspectSince = suspects;
    }
}
