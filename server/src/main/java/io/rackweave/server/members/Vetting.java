package io.rackweave.server.members;

import io.rackweave.config.NodeId;
import io.rackweave.server.node.StartupException;
import io.rackweave.server.proto.RosterNews;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.UUID;
import java.util.function.Function;
import java.util.function.LongSupplier;
import java.util.function.Supplier;

/**
 * Finds out whether a starting node has the secret, the cluster name and the data of the nodes around it. A node that
 * most of its peers have once accepted is never turned out, so misconfigured nodes cannot stop a sound one.
 * The exception is a restore: the later catalog wins, however few nodes have it.
 */
public final class Vetting {
    private static final Duration ASK_EVERY = Duration.ofSeconds(1);

    private final Gossip gossip;
    private final Function<NodeId, Optional<String>> refusals;
    private final List<Path> data;
    private final Supplier<Optional<UUID>> cluster;
    private final LongSupplier nanoTime;
    private boolean accepted;
    private long askAt;

    /** {@code refusals} says why the last connection to a node was refused, if it was. */
    public Vetting(
            Gossip gossip,
            Function<NodeId, Optional<String>> refusals,
            List<Path> data,
            Supplier<Optional<UUID>> cluster,
            LongSupplier nanoTime) {
        this.cluster = cluster;
        this.gossip = gossip;
        this.refusals = refusals;
        this.data = data;
        this.nanoTime = nanoTime;
        askAt = nanoTime.getAsLong();
    }

    /** Throws {@link StartupException} if this node is the odd one out. */
    public synchronized void check() throws IOException {
        Optional<Lineage> lineage = cluster.get().map(Lineage::new);
        for (NodeId peer : gossip.health().topology().nodeIds()) {
            requireNotReplaced(lineage, peer, gossip.health().lastReport(peer).getCluster());
        }
        if (accepted || nanoTime.getAsLong() - askAt < 0) {
            return;
        }
        List<NodeId> peers = gossip.roster().expectedPeers();
        Map<NodeId, RosterNews> answers = gossip.exchange(peers);
        askAt = nanoTime.getAsLong() + ASK_EVERY.toNanos();
        long own = gossip.ownCluster();
        var objections = new LinkedHashMap<NodeId, String>();
        int agreeing = 1;
        for (NodeId peer : peers) {
            RosterNews answer = answers.get(peer);
            if (answer == null) {
                refusals.apply(peer).ifPresent(reason -> objections.put(peer, reason));
            } else if (own != 0 && answer.getCluster() != 0 && answer.getCluster() != own) {
                requireNotReplaced(lineage, peer, answer.getCluster());
                if (lineage.filter(later -> later.mayHaveReplaced(answer.getCluster()))
                        .isPresent()) {
                    continue;
                }
                objections.put(
                        peer,
                        "the data in %s belongs to another cluster than theirs; correct 'data' in the config, or empty the directories"
                                .formatted(data));
            } else {
                agreeing++;
            }
        }
        if (objections.size() >= Math.max(agreeing, Math.min(2, peers.size()))) {
            throw new StartupException("Node %s cannot join %s: %s."
                    .formatted(
                            gossip.transport().self(),
                            objections.keySet(),
                            objections.values().iterator().next()));
        }
        accepted = 2 * agreeing > peers.size() + 1;
    }

    private void requireNotReplaced(Optional<Lineage> lineage, NodeId peer, long reported) throws StartupException {
        if (lineage.isPresent() && lineage.get().isReplacedBy(reported)) {
            throw new StartupException(
                    "Node %s stops, because node %s has a catalog that was restored in place of its own. To join that, run: rackweave admin catalog rejoin %s --config FILE --id %1$s"
                            .formatted(
                                    gossip.transport().self(),
                                    peer,
                                    new UUID(lineage.get().member().getMostSignificantBits(), reported)));
        }
    }
}
