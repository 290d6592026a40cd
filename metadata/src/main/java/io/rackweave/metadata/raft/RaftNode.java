package io.rackweave.metadata.raft;

import io.rackweave.config.NodeId;
import io.rackweave.metadata.proto.BackupCursor;
import io.rackweave.metadata.proto.BackupPage;
import io.rackweave.metadata.raft.proto.VoterList;
import io.rackweave.transport.Futures;
import io.rackweave.transport.Parcel;
import io.rackweave.transport.Purpose;
import io.rackweave.transport.Transport;
import java.io.IOException;
import java.time.Duration;
import java.time.InstantSource;
import java.util.Collection;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.Callable;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;
import java.util.random.RandomGenerator;
import java.util.stream.Collectors;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** One node's access to the replicated state, and its share of the work when it is a voter. */
public final class RaftNode implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(RaftNode.class);

    private static final Duration BACKUP_PATIENCE = Duration.ofMinutes(2);

    /** Longer than a replica waits for Ratis to stop. */
    private static final Duration CLOSE_TIMEOUT = Duration.ofSeconds(12);

    private final NodeId self;
    private final Member member;
    private final Founding founding;
    private final Reconciler reconciler;
    private final LeaderFinder finder;
    private final LeaderClient client;
    private final Transport peers;
    private final Backups backups;
    private final DiskThreads disk;
    private final FailureCounts failures;
    private final Duration tick;
    private final CountDownLatch closed = new CountDownLatch(1);

    private RaftNode(Replica.Parts parts, Transport peers, RandomGenerator random) throws IOException {
        RaftSettings settings = parts.settings();
        self = peers.self();
        failures = parts.failures();
        disk = new DiskThreads("raft-" + self + "-disk", 3, 64);
        member = new Member(parts, new RaftDirectory(settings.directory(), self, settings.recordedClusterId(), random));
        founding = new Founding(settings, peers, member, random);
        reconciler = new Reconciler(settings, peers, member);
        finder = new LeaderFinder(peers, settings.nodes(), System::nanoTime);
        client = new LeaderClient(
                peers, finder, new VoterPoll(peers, settings.nodes()), member.clusterId(), System::nanoTime);
        this.peers = peers;
        backups = new Backups(self, member, settings.directory().resolve("backup"), parts.clock(), random);
        tick = settings.electionTimeout();
    }

    /**
     * Opens the directory and returns; founding, joining and elections go on in the background.
     *
     * @param raftTransport carries only the voters' traffic, so that nothing delays a heartbeat
     * @param random makes voter and cluster ids, so it must never repeat itself
     * @throws IOException if the directory is damaged, too new, or belongs to another node or cluster
     */
    public static RaftNode start(
            RaftSettings settings,
            Transport peerTransport,
            Transport raftTransport,
            StateLogic logic,
            InstantSource clock,
            RandomGenerator random)
            throws IOException {
        var node = new RaftNode(
                new Replica.Parts(settings, raftTransport, logic, clock, new FailureCounts()), peerTransport, random);
        new RaftService(
                        node.member,
                        node.reconciler,
                        node.disk,
                        new QueryCheck(peerTransport, System::nanoTime),
                        node.failures)
                .serve(peerTransport, raftTransport);
        peerTransport.serve(
                Backups.PAGE, (_, cursor) -> Parcel.of(node.disk.call(() -> node.backups.page(cursor.message()))));
        node.repeat("end an abandoned backup", () -> {
            node.backups.closeIfIdle();
            return Duration.ofMinutes(1);
        });
        node.repeat("keep its metadata replica", node::keepReplica);
        node.repeat("check its seat", node::checkSeat);
        node.repeat("change the voters", () -> node.reconciler.step() ? Duration.ZERO : node.tick);
        return node;
    }

    /** Waits until this node belongs to a cluster, for as long as that takes. Fails if the node is closed first. */
    public UUID awaitClusterId() throws IOException {
        return Futures.await(member.clusterId().copy());
    }

    public ReplicatedState state() {
        return client;
    }

    /** Whether this node leads, has applied every acknowledged command, and holds the lease. */
    public boolean isLeader() {
        return member.replica().filter(Replica::leading).isPresent();
    }

    /** The voters as last seen from here, without asking anyone. */
    public Set<NodeId> knownVoters() {
        Collection<VoterId> known = member.replica()
                .filter(Replica::inUse)
                .<Collection<VoterId>>map(
                        replica -> VoterId.of(replica.configuration().getCurrentPeers()))
                .orElseGet(finder::voters);
        return known.stream().map(VoterId::node).collect(Collectors.toSet());
    }

    /** Whether this node keeps a replica, or did until that halted. */
    public boolean hasSeat() {
        return member.hasLog();
    }

    /** Why this node's replica has stopped, if it has. It stays so until a restart or {@link #retryReplica}. */
    public Optional<Halt> halt() {
        return member.halt();
    }

    /** Starts a halted replica again from what is on disk, for a cause that has passed. */
    public void retryReplica() {
        try {
            disk.call(Executors.callable(member::retry, true));
        } catch (IOException e) {
            LOG.warn("Node {} could not start its metadata replica again: {}", self, e.toString());
        }
    }

    /** Why this node's replica makes no progress, if it does not. Unlike a halt, that ends by itself with its cause. */
    public Optional<String> stall() {
        return member.replica().filter(Replica::running).flatMap(Replica::stall);
    }

    /** How many commands this node has refused because they are malformed or unknown, or fail on every voter. */
    public long failedCommands() {
        return failures.commands().sum();
    }

    /** How many queries have failed on this node without showing its replica to be damaged. */
    public long failedQueries() {
        return failures.queries().sum();
    }

    /** The leader as last seen from here, without asking anyone. */
    public Optional<NodeId> leader() {
        return member.replica()
                .flatMap(Replica::leader)
                .or(() -> Optional.ofNullable(finder.leader()).map(LeaderFinder.Found::node));
    }

    /** Asks the leader, which asks each voter. While a seat changes hands, both its holders are listed. */
    public List<Voter> voters() throws UnavailableException {
        VoterList list = client.voters();
        return list.getVotersList().stream()
                .map(VoterId::parse)
                .map(id -> new Voter(
                        id.node(),
                        id.standing(list.getAnswersMap().get(id.node().value()))))
                .toList();
    }

    /** A page of a backup. An empty cursor begins one, which has every command that was acknowledged by then. */
    public BackupPage backupPage(BackupCursor cursor) throws IOException {
        NodeId source;
        if (cursor.getNode().isEmpty()) {
            // Any call to the leader waits for one to be elected.
            client.voters();
            source = leader().orElseThrow(() -> new UnavailableException("the leader is changing"));
        } else {
            source = new NodeId(cursor.getNode());
        }
        // Only this purpose's lane is always encrypted.
        return peers.ask(source, Backups.PAGE, Purpose.METADATA, cursor, BACKUP_PATIENCE);
    }

    private Duration keepReplica() throws IOException {
        if (!member.clusterId().isDone()) {
            Duration pause = founding.attempt();
            if (!member.clusterId().isDone()) {
                return pause;
            }
        }
        member.resume();
        Replica replica = member.replica().orElse(null);
        if (replica != null) {
            replica.checkpointIfDue();
        }
        return tick;
    }

    /** A removed voter is not told: the leader just stops sending to it. So a voter that hears nothing asks. */
    private Duration checkSeat() throws IOException {
        Replica replica = member.replica().orElse(null);
        if (replica != null && !replica.inUse()) {
            long enlistments = member.enlistments();
            String id = replica.id().toString();
            VoterList list;
            try {
                list = client.voters();
            } catch (UnavailableException e) {
                return tick;
            }
            if (list.getCommitted()
                    && !list.getVotersList().contains(id)
                    && !list.getJoining().equals(id)) {
                member.retire(enlistments);
            }
        }
        return tick;
    }

    /** Runs a chore, which returns the pause before its next run. It is never interrupted: that would close files. */
    private void repeat(String purpose, Callable<Duration> chore) {
        // Not virtual, since chores wait for the disk.
        Thread.ofPlatform().daemon().name("raft-" + self).start(() -> {
            String lastFailure = "";
            Duration pause;
            do {
                try {
                    pause = chore.call();
                    lastFailure = "";
                } catch (Exception e) {
                    if (closed.getCount() > 0 && !e.toString().equals(lastFailure)) {
                        LOG.warn("Node {} could not {}: {}", self, purpose, e.toString());
                    }
                    lastFailure = e.toString();
                    pause = tick;
                }
            } while (!closedWithin(pause));
        });
    }

    private boolean closedWithin(Duration pause) {
        try {
            return closed.await(pause.toNanos(), TimeUnit.NANOSECONDS);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            return true;
        }
    }

    /** Takes up to a second on a voter, which is how often Ratis's log thread looks up. Leaves the transports open. */
    @Override
    public void close() {
        closed.countDown();
        client.close();
        disk.close();
        // On a hung disk this never ends, and the process must still be able to exit.
        Thread closing =
                Thread.ofPlatform().daemon().name("raft-" + self + "-close").start(this::closeFiles);
        try {
            if (!closing.join(CLOSE_TIMEOUT)) {
                LOG.warn("Node {} stops without closing its metadata replica, whose disk does not answer", self);
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }

    private void closeFiles() {
        member.close();
        try {
            backups.close();
        } catch (IOException e) {
            LOG.debug("The next start removes what is left of a backup", e);
        }
    }
}
