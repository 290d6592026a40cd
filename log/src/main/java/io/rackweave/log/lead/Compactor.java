package io.rackweave.log.lead;

import io.rackweave.config.ClusterConfig;
import io.rackweave.config.StorageClass;
import io.rackweave.log.index.PackedIndex;
import io.rackweave.log.proto.Moved;
import io.rackweave.metadata.proto.FindPacked;
import io.rackweave.metadata.proto.FindStripes;
import io.rackweave.metadata.proto.PackedState;
import io.rackweave.metadata.proto.Query;
import io.rackweave.metadata.proto.Stripe;
import io.rackweave.metadata.proto.StripePage;
import io.rackweave.stripes.Placer;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Supplier;
import java.util.stream.Collectors;

/** Empties sparse packed stripes into others, and narrow ones once wide stripes can be written again. */
public final class Compactor {
    private static final int STRIPES_CONSIDERED = 1024;
    /** Deletes that never pause are waited for only so long. */
    private static final int MOST_ROUNDS_WAITED = 60;

    private final Supplier<ClusterConfig> config;
    private final Placer placer;
    private final CommitPass pass;

    /** Two compactions at once would each find the other's targets claimed, and make new stripes instead. */
    private final ReentrantLock turn = new ReentrantLock();
    /** Keeps all moves apart. Widening takes only this, since a paused compaction holds its turn for any time. */
    private final ReentrantLock moving = new ReentrantLock(true);

    private long after;
    private List<Long> lastSeen = List.of();
    private List<Long> lastLeft = List.of();
    private int roundsWaited;

    public Compactor(ClusterConfig config, Placer placer, CommitPass pass) {
        this(() -> config, placer, pass);
    }

    public Compactor(Supplier<ClusterConfig> config, Placer placer, CommitPass pass) {
        this.config = config;
        this.placer = placer;
        this.pass = pass;
    }

    /** To be called every few seconds, on the leader. It lets a burst of deletes end, so that no byte moves twice. */
    public void round() throws IOException {
        if (!turn.tryLock()) {
            return;
        }
        try {
            compactIfSettled();
        } finally {
            turn.unlock();
        }
    }

    private void compactIfSettled() throws IOException {
        List<PackedState> sparse = sparse(after);
        List<Long> victims = victims(sparse);
        List<Long> seen = summary(sparse, victims);
        boolean settled = seen.equals(lastSeen) || ++roundsWaited >= MOST_ROUNDS_WAITED;
        lastSeen = seen;
        // What the last round could not improve, gaps being too small, another would only move again.
        if (!victims.isEmpty() && !seen.equals(lastLeft)) {
            if (!settled) {
                // These lack redundancy, and under a steady load nothing ever settles.
                empty(
                        sparse.stream()
                                .filter(PackedState::getNarrow)
                                .map(PackedState::getStripe)
                                .filter(victims::contains)
                                .toList(),
                        Progress.UNWATCHED);
                return;
            }
            boolean finished =
                    empty(victims, Progress.UNWATCHED).isEmpty() && victims.size() < Movers.STRIPES_PER_ORDER;
            List<PackedState> left = sparse(after);
            lastLeft = finished ? summary(left, victims(left)) : List.of();
        }
        roundsWaited = 0;
        after = sparse.size() < STRIPES_CONSIDERED ? 0 : sparse.getLast().getStripe();
    }

    /** Goes over all sparse stripes now, and returns those with a slot that could not be moved. */
    public List<Long> compact(Progress progress) throws IOException {
        turn.lock();
        try {
            return compactAll(progress);
        } finally {
            turn.unlock();
        }
    }

    private List<Long> compactAll(Progress progress) throws IOException {
        var failed = new ArrayList<Long>();
        long from = 0;
        for (var sparse = sparse(from); !sparse.isEmpty(); sparse = sparse(from)) {
            List<Long> victims = victims(sparse);
            List<Long> left = empty(victims, progress);
            failed.addAll(left);
            if (victims.size() < Movers.STRIPES_PER_ORDER || !left.isEmpty()) {
                from = sparse.getLast().getStripe();
            }
        }
        return failed;
    }

    /** Empties the narrow stripes now if wide ones can be written, and returns those that still have a slot. */
    public List<Long> widen(Progress progress) throws IOException {
        var failed = new ArrayList<Long>();
        var search = FindStripes.newBuilder().setNarrow(true).setLimit(Movers.STRIPES_PER_ORDER);
        while (true) {
            List<Stripe> narrow = pass.committer()
                    .catalog()
                    .query(Query.newBuilder().setFindStripes(search), StripePage.parser())
                    .getStripesList();
            if (narrow.isEmpty()) {
                return failed;
            }
            failed.addAll(empty(
                    narrow.stream()
                            .filter(stripe -> stripe.getPacked()
                                    && config.get()
                                            .storageClass(stripe.getStorageClass())
                                            .filter(placer::isFullWidth)
                                            .isPresent())
                            .map(Stripe::getId)
                            .toList(),
                    progress));
            search.setAfter(narrow.getLast().getId());
        }
    }

    private List<PackedState> sparse(long from) throws IOException {
        return new PackedIndex(pass.committer().catalog()).find(FindPacked.Kind.SPARSE, from, STRIPES_CONSIDERED);
    }

    private static List<Long> summary(List<PackedState> sparse, List<Long> victims) {
        return List.of(
                (long) victims.size(),
                sparse.stream().mapToLong(PackedState::getUsedBytes).sum());
    }

    /** Moves these stripes' slots to their classes' present code, and returns the stripes with one that stayed. */
    public List<Long> empty(List<Long> victims, Progress progress) throws IOException {
        if (victims.isEmpty()) {
            return List.of();
        }
        Moved moved = move(victims);
        progress.advance(moved.getBytes(), 0);
        pass.run((_, crossRackBytes) -> progress.advance(0, crossRackBytes));
        return moved.getFailedStripesList();
    }

    private Moved move(List<Long> victims) throws IOException {
        try {
            moving.lockInterruptibly();
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new InterruptedIOException("interrupted while waiting for other slots to move");
        }
        try {
            return pass.movers().move(victims, false);
        } finally {
            moving.unlock();
        }
    }

    private List<Long> victims(List<PackedState> sparse) {
        var victims = new ArrayList<Long>();
        for (StorageClass storageClass : config.get().storageClasses().values()) {
            if (placer.isFullWidth(storageClass)) {
                victims.addAll(choose(sparse.stream()
                        .filter(state -> state.getStorageClass().equals(storageClass.name()))
                        .toList()));
            }
        }
        return victims.stream().limit(Movers.STRIPES_PER_ORDER).toList();
    }

    /** The narrow stripes, and then the emptiest for as long as the others have room for their slots. */
    static List<Long> choose(List<PackedState> sparse) {
        List<Long> victims = sparse.stream()
                .filter(PackedState::getNarrow)
                .map(PackedState::getStripe)
                .collect(Collectors.toCollection(ArrayList::new));
        List<PackedState> wide = sparse.stream()
                .filter(state -> !state.getNarrow())
                .sorted(Comparator.comparingInt(PackedState::getUsedBytes))
                .toList();
        // Room that was never written takes no disk, so it is no reason to move anything.
        long freed = wide.stream()
                .mapToLong(state -> Math.max(
                        0,
                        state.getZerosFromList().stream()
                                        .mapToLong(Integer::longValue)
                                        .sum()
                                - state.getUsedBytes()))
                .sum();
        long room = wide.stream()
                .mapToLong(state -> state.getCapacityBytes() - state.getUsedBytes())
                .sum();
        for (PackedState state : wide) {
            // Emptying it takes its own room out of the sum, and fills as much again as it holds.
            room -= state.getCapacityBytes();
            if (room < 0 || freed < state.getCapacityBytes()) {
                break;
            }
            victims.add(state.getStripe());
        }
        return victims;
    }
}
