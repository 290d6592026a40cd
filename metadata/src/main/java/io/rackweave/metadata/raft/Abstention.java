package io.rackweave.metadata.raft;

import io.rackweave.metadata.raft.StallWatch.Part;
import java.time.Duration;
import java.util.Collection;
import java.util.Optional;
import org.apache.ratis.protocol.RaftPeer;
import org.apache.ratis.server.RaftServer;
import org.apache.ratis.server.protocol.TermIndex;
import org.apache.ratis.server.raftlog.RaftLog;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Keeps a replica that cannot do a leader's work from leading. Ratis would let it lead for ever, since heartbeats need
 * no disk. An abstaining replica sends neither appends nor requests for votes. To the others that looks like a crash, so
 * they elect a leader only after their promises have run out, and the lease holds. It ends by itself with the stall.
 */
final class Abstention implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(Abstention.class);

    private final RaftServer.Division division;
    private final RocksStateMachine machine;
    private final LeaderLease lease;
    private final StallWatch watch;
    private final EntryCheck check;
    private volatile boolean abstaining;
    private volatile boolean closed;

    Abstention(
            RaftServer.Division division,
            RocksStateMachine machine,
            LeaderLease lease,
            StallWatch watch,
            EntryCheck check) {
        this.division = division;
        this.machine = machine;
        this.lease = lease;
        this.watch = watch;
        this.check = check;
    }

    /** @param afterEachLook must not block */
    void start(Runnable afterEachLook) {
        RaftLog log = division.getRaftLog();
        var _ = watch.watch(Part.LOG, () -> logProgress(log));
        var _ = watch.watch(
                Part.APPLY,
                () -> check.heldFor().isPresent()
                        ? StallWatch.IDLE
                        : machine.applyProgress(log.getLastCommittedIndex()));
        // Not virtual, so that it runs whatever holds up the carrier threads.
        Thread.ofPlatform().daemon().name(division.getId() + "-stalls").start(() -> {
            try {
                while (!closed) {
                    look();
                    afterEachLook.run();
                    Thread.sleep(StallWatch.INTERVAL);
                }
            } catch (InterruptedException e) {
                Thread.currentThread().interrupt();
            }
        });
    }

    private static long logProgress(RaftLog log) {
        try {
            TermIndex last = log.getLastEntryTermIndex();
            long flushed = log.getFlushIndex();
            return last != null && last.getIndex() > flushed ? flushed : StallWatch.IDLE;
        } catch (IllegalStateException _) {
            // The log has been closed.
            return StallWatch.IDLE;
        }
    }

    private void look() {
        Optional<Part> before = watch.stalled();
        watch.look();
        Optional<Part> stalled = watch.stalled();
        if (stalled.isPresent() && before.isEmpty()) {
            LOG.warn(
                    "Voter {} leaves leading to others, because {}. Check the disk of its first data directory.",
                    division.getId(),
                    stalled.get().describe());
        } else if (stalled.isEmpty() && before.isPresent()) {
            LOG.info("Voter {} works again", division.getId());
        }
        abstaining = stalled.filter(this::isReplaceable).isPresent()
                || check.heldFor().filter(Abstention::givesOthersATurn).isPresent();
    }

    /** A leader that nobody can replace stays, because it may still answer queries. */
    private boolean isReplaceable(Part stalled) {
        Collection<RaftPeer> voters = division.getRaftConf().getCurrentPeers();
        if (voters.size() <= 1) {
            return false;
        }
        // While its log works, this voter counts toward its successor's majority.
        return abstaining
                || stalled != Part.LOG
                || !division.getInfo().isLeader()
                || lease.followersAreMajority(division.getInfo().getCurrentTerm(), voters);
    }

    /**
     * A voter that holds an entry stands again for one period in three. It may be the only live one that has the entry,
     * and then the others can try it only after this voter has led.
     */
    private static boolean givesOthersATurn(Duration held) {
        return held.dividedBy(StallWatch.TIMEOUT) % 3 != 0;
    }

    boolean isAbstaining() {
        return abstaining;
    }

    @Override
    public void close() {
        closed = true;
    }
}
