package io.rackweave.server.node;

import io.rackweave.config.NodeId;
import io.rackweave.config.NodeState;
import io.rackweave.config.Topology;
import io.rackweave.metadata.proto.Ids;
import io.rackweave.metadata.proto.Query;
import io.rackweave.metadata.proto.StripePage;
import io.rackweave.server.admin.AdminResponse;
import io.rackweave.server.keys.WrongSecretException;
import io.rackweave.stripes.NoRoomException;
import io.rackweave.stripes.Placer;
import java.io.IOException;
import java.time.Duration;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;

/** Whether a node can serve reads and writes now. */
final class Readiness {
    private static final Duration CATALOG_PATIENCE = Duration.ofSeconds(1);
    private static final Optional<String> NO_CATALOG = Optional.of("the catalog has no leader that it can reach");

    private final Membership member;
    private final Placer placer;
    private CompletableFuture<Optional<String>> probe = CompletableFuture.completedFuture(NO_CATALOG);

    Readiness(Membership member, Placer placer) {
        this.member = member;
        this.placer = placer;
    }

    /** What keeps the node from being ready, if anything does. */
    Optional<String> obstacle() {
        if (!member.hasJoined()) {
            return Optional.of("it has not joined a cluster; a new one is founded when every listed node is up");
        }
        // It could otherwise lead the other cluster's catalog alone, and serve that cluster's objects.
        if (2 * member.health.strangers().size()
                >= member.health.topology().nodes().size()) {
            return Optional.of("its data belongs to another cluster than that of " + member.health.strangers());
        }
        Topology topology = member.health.topology();
        NodeState state = topology.state(member.self.id());
        if (state == NodeState.REMOVED) {
            return Optional.of("it was removed from the cluster, and can be stopped");
        }
        if (state == NodeState.JOINING || lacksTheMembers(topology)) {
            return Optional.of("it is joining the cluster");
        }
        // Uploads wait on that disk, and the node's replica of the catalog is there. Other nodes serve better.
        if (member.queueOf(member.firstDirectory()).isHung()) {
            return Optional.of("its first disk, " + member.firstDirectory() + ", hangs");
        }
        // A write that came now would be narrow for no reason.
        for (NodeId peer : topology.activeIds()) {
            if (member.health.detector().isUp(peer)
                    && member.health.lastReport(peer).getCluster() == 0) {
                member.health.detector().suspect(peer);
                return Optional.of("node " + peer + " is still joining");
            }
        }
        Optional<String> ofCatalog = catalogObstacle();
        if (ofCatalog.isPresent()) {
            return ofCatalog;
        }
        try {
            placer.place(member.config().standardClass(), 0, Set.of());
            return Optional.empty();
        } catch (NoRoomException e) {
            // Reads and deletes go on, and every node would say the same.
            return e.disksFull() ? Optional.empty() : Optional.of(String.valueOf(e.getMessage()));
        }
    }

    private boolean lacksTheMembers(Topology configured) {
        return member.roster.revision() == 0
                && configured.nodeIds().stream()
                        .anyMatch(peer -> member.health.isUp(peer)
                                && member.health.lastReport(peer).getMembersRevision() > 0);
    }

    private Optional<String> catalogObstacle() {
        return probe().copy()
                .completeOnTimeout(NO_CATALOG, CATALOG_PATIENCE.toMillis(), TimeUnit.MILLISECONDS)
                .join();
    }

    /** Anyone may ask without a token, so callers share one query. */
    private synchronized CompletableFuture<Optional<String>> probe() {
        if (probe.isDone()) {
            probe = CompletableFuture.supplyAsync(this::queryCatalog, Thread::startVirtualThread);
        }
        return probe;
    }

    private Optional<String> queryCatalog() {
        try {
            member.catalog.query(Query.newBuilder().setStripes(Ids.getDefaultInstance()), StripePage.parser());
            member.keys.checkSecret();
            return Optional.empty();
        } catch (WrongSecretException e) {
            return Optional.of("its cluster secret does not open the key ring. " + e.getMessage());
        } catch (IOException e) {
            return NO_CATALOG;
        }
    }

    AdminResponse answer() {
        return obstacle()
                .map(why -> new AdminResponse(503, Map.of("ready", false, "reason", why)))
                .orElse(AdminResponse.ok(Map.of("ready", true)));
    }
}
