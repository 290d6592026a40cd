package io.rackweave.metadata.raft;

import io.rackweave.config.NodeId;
import io.rackweave.metadata.raft.proto.ProbeReply;
import io.rackweave.transport.PeerException;
import io.rackweave.transport.Transport;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.UUID;
import java.util.function.LongSupplier;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Remembers the leader, and looks for it by probing the voters. Nothing here blocks. */
final class LeaderFinder {
    private static final Duration PROBE_TIMEOUT = Duration.ofSeconds(3);
    private static final long VOTER_INTERVAL_NANOS = Duration.ofMillis(100).toNanos();

    /** Other nodes matter only when every voter that this node knows has been replaced. */
    private static final long OTHER_INTERVAL_NANOS = Duration.ofSeconds(1).toNanos();

    /** A leader as found by one probe. Requests go to {@code via}: itself, or a follower if it cannot be reached. */
    record Found(NodeId node, long term, NodeId via) {
        boolean isDirect() {
            return via.equals(node);
        }
    }

    /** The latest that is known about one node. */
    private static final class Contact {
        long askedNanos;
        boolean asking;
        boolean leading;
        boolean unanswered;

        /** Why it certainly cannot vote. A timeout is not certain: the node, or this one, may only be busy. */
        @Nullable
        String absence;

        @Nullable
        ProbeReply answer;
    }

    private final Transport transport;
    private final Supplier<List<NodeId>> nodes;
    private final LongSupplier nanoTime;
    private final Map<NodeId, Contact> contacts = new HashMap<>();
    private List<VoterId> voters = List.of();
    private long votersIndex = Long.MIN_VALUE;
    private volatile @Nullable Found leader;

    LeaderFinder(Transport transport, Supplier<List<NodeId>> nodes, LongSupplier nanoTime) {
        this.transport = transport;
        this.nodes = nodes;
        this.nanoTime = nanoTime;
    }

    @Nullable
    Found leader() {
        return leader;
    }

    synchronized void forget(Found failed) {
        if (failed.equals(leader)) {
            leader = null;
        }
    }

    /** Probes the nodes that are due. However many callers wait, each node is asked at a bounded rate. */
    void search(UUID clusterId) {
        due(nodes.get()).forEach(node -> probe(clusterId, node));
    }

    /** Now and then probes a leader that is reached through a follower, so that the detour ends when it can. */
    void retry(UUID clusterId, NodeId node) {
        if (beginProbe(node, OTHER_INTERVAL_NANOS)) {
            probe(clusterId, node);
        }
    }

    private void probe(UUID clusterId, NodeId node) {
        var _ = Methods.probe(transport, node, PROBE_TIMEOUT)
                .whenComplete((answer, failure) -> heard(clusterId, node, answer, failure));
    }

    private synchronized List<NodeId> due(List<NodeId> listed) {
        Set<NodeId> seated = voters.stream().map(VoterId::node).collect(Collectors.toSet());
        var candidates = new HashSet<>(seated);
        candidates.addAll(listed);
        var due = new ArrayList<NodeId>();
        for (NodeId node : candidates) {
            long interval = seated.isEmpty() || seated.contains(node) ? VOTER_INTERVAL_NANOS : OTHER_INTERVAL_NANOS;
            if (beginProbe(node, interval)) {
                due.add(node);
            }
        }
        return due;
    }

    private synchronized boolean beginProbe(NodeId node, long intervalNanos) {
        long now = nanoTime.getAsLong();
        Contact known = contacts.get(node);
        if (known != null && (known.asking || now - known.askedNanos < intervalNanos)) {
            return false;
        }
        Contact contact = contacts.computeIfAbsent(node, _ -> new Contact());
        contact.asking = true;
        contact.askedNanos = now;
        return true;
    }

    private synchronized void heard(
            UUID clusterId, NodeId node, @Nullable ProbeReply answer, @Nullable Throwable failure) {
        Contact contact = Objects.requireNonNull(contacts.get(node));
        contact.asking = false;
        contact.leading = false;
        contact.absence = null;
        contact.answer = answer;
        contact.unanswered = answer == null;
        if (answer == null) {
            Found known = leader;
            if (known != null && !known.isDirect() && known.via().equals(node)) {
                leader = null;
            }
            if (failure != null
                    && failure.getCause() instanceof PeerException peer
                    && peer.kind() == PeerException.Kind.UNREACHABLE) {
                contact.absence = "is unreachable";
            }
        } else if (answer.hasCluster() && !answer.getCluster().getId().equals(clusterId.toString())) {
            contact.absence = "belongs to cluster " + answer.getCluster().getId() + ", not to " + clusterId;
        } else {
            learn(node, answer);
            contact.leading = answer.getLeading();
        }
    }

    private void learn(NodeId node, ProbeReply answer) {
        if (answer.getVotersCount() > 0 && (answer.getLeading() || answer.getVotersIndex() > votersIndex)) {
            voters = answer.getVotersList().stream().map(VoterId::parse).toList();
            votersIndex = answer.getVotersIndex();
        }
        Found known = leader;
        boolean newer = known == null || answer.getTerm() > known.term();
        boolean sameTerm = known != null && answer.getTerm() == known.term();
        if (answer.getLeading()) {
            if (newer || sameTerm) {
                leader = new Found(node, answer.getTerm(), node);
            }
        } else if (!answer.getFollows().isEmpty() && !node.equals(transport.self())) {
            // One broken link must not cost this node the catalog.
            var followed = new NodeId(answer.getFollows());
            Contact direct = contacts.get(followed);
            if (direct != null && direct.unanswered && (newer || (sameTerm && known != null && known.isDirect()))) {
                leader = new Found(followed, answer.getTerm(), node);
            }
        }
    }

    /** Says why no leader can be elected, if the latest probes show that. */
    synchronized Optional<String> hopeless() {
        if (contacts.values().stream().anyMatch(contact -> contact.leading)) {
            return Optional.empty();
        }
        var absent = new TreeMap<NodeId, String>();
        contacts.forEach((node, contact) -> {
            if (contact.absence != null) {
                absent.put(node, contact.absence);
            }
        });
        boolean hopeless;
        if (voters.isEmpty()) {
            // No other node has been heard of that could name the voters.
            hopeless = !absent.isEmpty()
                    && contacts.keySet().stream()
                            .allMatch(node -> absent.containsKey(node) || node.equals(transport.self()));
        } else {
            for (VoterId voter : voters) {
                Contact contact = contacts.get(voter.node());
                if (contact != null && voter.standing(contact.answer) == Voter.Standing.WIPED) {
                    absent.putIfAbsent(voter.node(), "has lost its log");
                }
            }
            hopeless = voters.stream()
                            .filter(voter -> !absent.containsKey(voter.node()))
                            .count()
                    <= voters.size() / 2;
        }
        return Optional.of(absent)
                .filter(_ -> hopeless)
                .map(reasons -> reasons.entrySet().stream()
                        .map(reason -> reason.getKey() + " " + reason.getValue())
                        .collect(Collectors.joining("; ", "no majority of the metadata voters is up: ", "")));
    }

    synchronized List<VoterId> voters() {
        return voters;
    }
}
