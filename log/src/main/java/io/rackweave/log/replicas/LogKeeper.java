package io.rackweave.log.replicas;

import io.netty.buffer.ByteBuf;
import io.rackweave.config.NodeId;
import io.rackweave.log.index.PackedIndex;
import io.rackweave.log.local.AppendLog;
import io.rackweave.log.local.AppendLog.Held;
import io.rackweave.log.proto.Restore;
import io.rackweave.log.proto.Restored;
import io.rackweave.log.proto.Trim;
import io.rackweave.metadata.Catalog;
import io.rackweave.metadata.proto.FindPacked;
import io.rackweave.metadata.proto.JudgeLog;
import io.rackweave.metadata.proto.LogVerdict;
import io.rackweave.metadata.proto.LoggedWrite;
import io.rackweave.metadata.state.LeaseIds;
import io.rackweave.transport.Method;
import io.rackweave.transport.Parcel;
import io.rackweave.transport.Purpose;
import io.rackweave.transport.Transport;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.Collectors;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Keeps one node's log in line with the catalog: what is pending is there, and what can never be needed goes. */
public final class LogKeeper {
    public static final Method<Trim, Trim> TRIM = new Method<>("log.trim", Trim.parser(), Trim.parser());
    public static final Method<Restore, Restored> RESTORE =
            new Method<>("log.restore", Restore.parser(), Restored.parser());

    private static final Logger LOG = LoggerFactory.getLogger(LogKeeper.class);
    private static final int STRIPES_PER_QUERY = 64;
    private static final int ROUNDS_BETWEEN_TRIMS = 30;
    /** Long enough for the leases of the writes that a commit settled to have closed. */
    private static final int ROUNDS_AFTER_A_COMMIT = 7;

    private final NodeId self;
    private final AppendLog log;
    private final Catalog catalog;
    private final ReplicaReader replicas;
    private final AtomicBoolean committed = new AtomicBoolean();
    private boolean mayLackWrites = true;
    private int roundsToTrim;
    private int roundsToRestore;

    public LogKeeper(NodeId self, AppendLog log, Catalog catalog, ReplicaReader replicas) {
        this.self = self;
        this.log = log;
        this.catalog = catalog;
        this.replicas = replicas;
    }

    public void serveOn(Transport transport) {
        transport.serve(TRIM, (_, _) -> {
            committed.set(true);
            return Parcel.of(Trim.getDefaultInstance());
        });
        transport.serve(RESTORE, (_, _) -> Parcel.of(restore()));
    }

    /** To be called about once a second. */
    public void round() throws IOException {
        boolean afterCommit = committed.getAndSet(false);
        if (!log.isEmpty() && (afterCommit || --roundsToTrim <= 0 || log.isHalfFull())) {
            trim();
            roundsToTrim = afterCommit ? ROUNDS_AFTER_A_COMMIT : ROUNDS_BETWEEN_TRIMS;
        }
        mayLackWrites |= log.takeDamage();
        if (mayLackWrites && --roundsToRestore <= 0) {
            mayLackWrites = restore().getLackingStripesCount() > 0;
            roundsToRestore = mayLackWrites ? ROUNDS_AFTER_A_COMMIT : 0;
        }
    }

    /** A write that is not pending goes only once its lease is closed, since until then it may still be published. */
    public void trim() throws IOException {
        List<List<Held>> byStripe = List.copyOf(
                log.held().stream().collect(Collectors.groupingBy(Held::stripe)).values());
        var dead = new ArrayList<Long>();
        for (int from = 0; from < byStripe.size(); from += STRIPES_PER_QUERY) {
            List<Held> writes = byStripe.subList(from, Math.min(byStripe.size(), from + STRIPES_PER_QUERY)).stream()
                    .flatMap(List::stream)
                    .toList();
            var question = JudgeLog.newBuilder()
                    .setNode(self.value())
                    .addAllStripes(writes.stream().map(Held::stripe).distinct().toList())
                    .addAllLeases(writes.stream()
                            .map(write -> LeaseIds.leaseOf(write.id()))
                            .distinct()
                            .toList());
            LogVerdict verdict = new PackedIndex(catalog).judge(question.build());
            var pending = new HashSet<>(verdict.getPendingWritesList());
            writes.stream()
                    .map(Held::id)
                    .filter(id -> !pending.contains(id)
                            && !verdict.getOpenLeasesList().contains(LeaseIds.leaseOf(id)))
                    .forEach(dead::add);
        }
        log.forget(dead);
    }

    /** Checks every pending write that this node should have, and fetches those that are lost or damaged. */
    public Restored restore() throws IOException {
        var outcome = Restored.newBuilder();
        var packed = new PackedIndex(catalog);
        packed.forEach(
                FindPacked.Kind.DIRTY,
                state -> packed.forEachPending(state.getStripe(), write -> {
                    if (write.getReplicasList().contains(self.value())) {
                        restore(write, outcome);
                    }
                }));
        if (outcome.getRestored() + outcome.getLackingStripesCount() > 0) {
            LOG.warn(
                    "Node {} restored {} logged writes from replicas; it still lacks some for {} stripes",
                    self,
                    outcome.getRestored(),
                    outcome.getLackingStripesCount());
        }
        if (outcome.getLackingStripesCount() == 0) {
            log.confirmComplete();
        }
        return outcome.build();
    }

    private void restore(LoggedWrite write, Restored.Builder outcome) throws IOException {
        ByteBuf own = log.read(write.getId());
        ByteBuf bytes = own != null ? own : replicas.read(write, Purpose.REPAIR);
        if (bytes == null) {
            if (!outcome.getLackingStripesList().contains(write.getStripe())
                    && new PackedIndex(catalog).isPending(write)) {
                outcome.addLackingStripes(write.getStripe());
            }
            return;
        }
        try {
            if (own == null) {
                log.appendAgain(write.getId(), write.getStripe(), bytes);
                outcome.setRestored(outcome.getRestored() + 1);
            }
        } finally {
            bytes.release();
        }
    }
}
