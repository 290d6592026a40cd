package io.rackweave.metadata.raft;

import com.google.protobuf.Empty;
import io.rackweave.config.NodeId;
import io.rackweave.metadata.raft.proto.ClusterRecord;
import io.rackweave.metadata.raft.proto.EnlistRequest;
import io.rackweave.metadata.raft.proto.ProbeReply;
import io.rackweave.transport.Parcel;
import io.rackweave.transport.Purpose;
import io.rackweave.transport.Transport;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.random.RandomGenerator;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** How an empty node finds its cluster, or founds one if there is provably none. */
final class Founding {
    private static final Logger LOG = LoggerFactory.getLogger(Founding.class);
    private static final Duration PROBE_TIMEOUT = Duration.ofSeconds(3);
    private static final Duration ENLIST_TIMEOUT = Duration.ofSeconds(10);

    private final RaftSettings settings;
    private final Transport transport;
    private final Member member;
    private final RandomGenerator random;
    private String obstacle = "";
    private int attempts;

    Founding(RaftSettings settings, Transport transport, Member member, RandomGenerator random) {
        this.settings = settings;
        this.transport = transport;
        this.member = member;
        this.random = random;
    }

    /** Asks every listed node once, and returns how long to wait if this node is then still empty. */
    Duration attempt() throws IOException {
        List<NodeId> nodes = settings.nodes().get();
        Map<NodeId, ProbeReply> answers = Methods.probeAll(transport, nodes, PROBE_TIMEOUT);
        boolean founder = nodes.getFirst().equals(transport.self());
        // Nodes that start together meet at once; one that waits for hours stays idle. The founder tells the others.
        Duration pause = Duration.ofMillis(founder && attempts < 200 ? 50 : 500);
        attempts++;

        var clusters = new TreeMap<String, ClusterRecord>();
        var members = new TreeMap<NodeId, String>();
        answers.forEach((node, answer) -> {
            if (answer.hasCluster()) {
                ClusterRecord cluster = answer.getCluster();
                clusters.merge(cluster.getId(), cluster, (a, b) -> a.getFoundingVotersCount() > 0 ? a : b);
                members.put(node, cluster.getId());
            }
        });
        List<NodeId> silent =
                nodes.stream().filter(node -> !answers.containsKey(node)).toList();
        if (clusters.size() > 1) {
            report("the listed nodes to agree on a cluster; they belong to " + members, pause);
        } else if (clusters.size() == 1) {
            member.adopt(clusters.firstEntry().getValue());
        } else if (!silent.isEmpty()) {
            report(silent + " to answer: a cluster is founded only when every listed node is empty", pause);
        } else if (founder) {
            found(answers);
        } else {
            report(nodes.getFirst() + " to found the cluster", pause);
        }
        return pause;
    }

    private void report(String waitingFor, Duration pause) {
        if (pause.multipliedBy(attempts).toSeconds() >= 1 && !waitingFor.equals(obstacle)) {
            obstacle = waitingFor;
            LOG.info("Node {} is empty and waits for {}", transport.self(), waitingFor);
        }
    }

    private void found(Map<NodeId, ProbeReply> empty) throws IOException {
        var voters = new TreeMap<NodeId, String>();
        for (NodeId node : settings.wantedVoters().apply(Set.of())) {
            ProbeReply answer = empty.get(node);
            if (answer == null) {
                throw new IOException("node " + node + " should vote, but is not among the listed nodes");
            }
            voters.put(node, answer.getVoterId());
        }
        if (voters.isEmpty()) {
            throw new IOException("a cluster needs at least one voter");
        }
        ClusterRecord cluster = ClusterRecord.newBuilder()
                .setId(new UUID(random.nextLong(), random.nextLong()).toString())
                .addAllFoundingVoters(voters.values())
                .build();
        member.adopt(cluster);
        LOG.info("Node {} founded cluster {} with voters {}", transport.self(), cluster.getId(), voters.keySet());

        var told = new ArrayList<CompletableFuture<Empty>>();
        for (NodeId node : empty.keySet()) {
            var request = EnlistRequest.newBuilder().setCluster(cluster).setVoterId(voters.getOrDefault(node, ""));
            told.add(transport
                    .call(node, Methods.ENLIST, Purpose.METADATA, Parcel.of(request.build()), ENLIST_TIMEOUT)
                    .thenApply(Methods::message));
        }
        // A node that misses the call learns the same from its own next probe.
        told.forEach(Methods::answer);
        Replica replica = member.replica().orElse(null);
        if (replica != null && voters.size() > 1 && replica.term() == 0) {
            replica.campaign();
        }
    }
}
