package io.rackweave.log.lead;

import io.rackweave.config.NodeId;
import io.rackweave.log.commit.StripeCommitter;
import io.rackweave.log.index.PackedIndex;
import io.rackweave.log.proto.Moved;
import io.rackweave.log.proto.Trim;
import io.rackweave.log.replicas.LogKeeper;
import io.rackweave.metadata.RefusedException;
import io.rackweave.metadata.StripeFiles;
import io.rackweave.metadata.proto.FindPacked;
import io.rackweave.metadata.proto.PackedState;
import io.rackweave.metadata.proto.PendingPage;
import io.rackweave.metadata.proto.Stripe;
import io.rackweave.stripes.ClusterHealth;
import io.rackweave.stripes.SideBySide;
import io.rackweave.stripes.StripeClaims;
import io.rackweave.stripes.Stripes;
import io.rackweave.transport.Parcel;
import io.rackweave.transport.PeerException;
import io.rackweave.transport.Purpose;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** One pass over the dirty stripes. Each is committed, or waits, or has its pending writes moved to a sound stripe. */
public record CommitPass(StripeCommitter committer, Movers movers, StripeClaims claims) {
    /**
     * What a pass left pending.
     *
     * @param waiting stripes that a job is changing, or whose holder may only be restarting
     * @param movedBytes now pending in other stripes
     * @param stuck stripes whose writes could be neither committed nor moved
     */
    public record Outcome(int waiting, long movedBytes, List<Long> stuck) {
        public boolean isComplete() {
            return waiting == 0 && movedBytes == 0 && stuck.isEmpty();
        }
    }

    private enum Fate {
        COMMITTED,
        WAITS,
        MOVES
    }

    /** How long a holder may be down before the writes that wait for it are moved, which restores their replicas. */
    static final Duration HOLDER_PATIENCE = Duration.ofSeconds(10);

    private static final Logger LOG = LoggerFactory.getLogger(CommitPass.class);
    private static final int STRIPES_AT_ONCE = 4;
    private static final int WRITES_PER_COMMIT = 4096;
    private static final int MOST_FAILURES = 3;

    /** Settles the writes that are pending when it reaches their stripe. */
    public Outcome run(Progress progress) throws IOException {
        var index = new PackedIndex(committer.catalog());
        int waiting = 0;
        long movedBytes = 0;
        var stuck = new ArrayList<Long>();
        int pageSize = Movers.STRIPES_PER_ORDER;
        for (var page = index.find(FindPacked.Kind.DIRTY, 0, pageSize);
                !page.isEmpty();
                page = index.find(FindPacked.Kind.DIRTY, page.getLast().getStripe(), pageSize)) {
            var fates = new ConcurrentHashMap<Long, Fate>();
            Map<PackedState, IOException> failed = SideBySide.forEach(
                    page,
                    STRIPES_AT_ONCE,
                    state -> fates.put(state.getStripe(), commitIfUnclaimed(state, index, progress)));
            if (!failed.isEmpty()) {
                throw failed.values().iterator().next();
            }
            waiting += Collections.frequency(fates.values(), Fate.WAITS);
            List<Long> toMove = fates.keySet().stream()
                    .filter(stripe -> fates.get(stripe) == Fate.MOVES)
                    .toList();
            if (!toMove.isEmpty()) {
                Moved moved = movers.move(toMove, true);
                movedBytes += moved.getBytes();
                stuck.addAll(moved.getFailedStripesList());
            }
            askForTrims();
            if (page.size() < pageSize) {
                break;
            }
        }
        return new Outcome(waiting, movedBytes, stuck);
    }

    private Fate commitIfUnclaimed(PackedState state, PackedIndex index, Progress progress) throws IOException {
        if (!claims.tryClaim(state.getStripe())) {
            return Fate.WAITS;
        }
        try {
            return commit(state, index, progress);
        } finally {
            claims.release(state.getStripe());
        }
    }

    private Fate commit(PackedState listed, PackedIndex index, Progress progress) throws IOException {
        ClusterHealth health = committer.health();
        for (int failures = 0; failures < MOST_FAILURES; ) {
            PendingPage pending = index.pending(listed.getStripe(), 0, WRITES_PER_COMMIT);
            if (pending.getWritesCount() == 0) {
                return Fate.COMMITTED;
            }
            Stripe stripe = pending.getStripe();
            if (!health.isWhole(stripe)) {
                return StripeFiles.holders(stripe).stream()
                                .allMatch(holder -> health.isUsable(holder) || mayReturnSoon(Stripes.node(holder)))
                        ? Fate.WAITS
                        : Fate.MOVES;
            }
            long crossRackBytes;
            try {
                crossRackBytes = committer.commit(pending);
            } catch (PeerException | RefusedException e) {
                LOG.info("A commit of stripe {} failed: {}", stripe.getId(), e.getMessage());
                failures++;
                if (e instanceof PeerException peer && peer.kind() != PeerException.Kind.FAILED) {
                    return Fate.WAITS;
                }
                if (e instanceof PeerException && isDamaged(stripe)) {
                    return Fate.MOVES;
                }
                continue;
            }
            progress.advance(
                    pending.getWritesList().stream()
                            .mapToLong(write -> write.getSlot().getLength())
                            .sum(),
                    crossRackBytes);
            if (pending.getWritesCount() < WRITES_PER_COMMIT
                    || pending.getWritesList().getLast().getSlot().getSequence() >= listed.getLastSequence()) {
                return Fate.COMMITTED;
            }
        }
        return Fate.MOVES;
    }

    private boolean isDamaged(Stripe stripe) throws IOException {
        try {
            return committer.reportDamage(stripe);
        } catch (PeerException unanswered) {
            return false;
        }
    }

    /** The node may be restarting, or its disk may hang for a moment. */
    private boolean mayReturnSoon(NodeId node) {
        ClusterHealth health = committer.health();
        Optional<Duration> away = health.isUp(node)
                ? health.diskAwayFor(node)
                : Optional.of(health.detector().downFor(node));
        return away.filter(time -> time.compareTo(HOLDER_PATIENCE) < 0).isPresent();
    }

    /** A node that misses this trims its log a little later by itself. */
    private void askForTrims() {
        for (NodeId node : committer.health().freeBytes().keySet()) {
            var _ = committer
                    .transport()
                    .call(node, LogKeeper.TRIM, Purpose.COMMIT, Parcel.of(Trim.getDefaultInstance()), HOLDER_PATIENCE);
        }
    }
}
