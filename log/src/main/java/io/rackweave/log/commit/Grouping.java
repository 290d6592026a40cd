package io.rackweave.log.commit;

import static java.util.Objects.requireNonNull;

import io.rackweave.config.RackId;
import io.rackweave.log.proto.Update;
import io.rackweave.metadata.proto.LoggedWrite;
import io.rackweave.metadata.proto.Stripe;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.stream.IntStream;

/**
 * Data grouping: finds the swap of data chunks between two racks that would save the most, net of the move, if the
 * same writes came again. Swapped chunks trade nodes, so the stripe survives what it did before. Pure.
 */
public record Grouping(CommitPlanner planner) {
    /** Each chunk that moves, with the chunk whose node it goes to. */
    public record Swap(Map<Integer, Integer> partners, long gainBytes, long movedBytes) {
        public Stripe applyTo(Stripe stripe) {
            var swapped = stripe.toBuilder();
            partners.forEach((chunk, partner) -> swapped.getChunksBuilder(chunk)
                    .setHolders(0, stripe.getChunks(partner).getHolders(0)));
            return swapped.build();
        }
    }

    public Optional<Swap> bestSwap(Stripe stripe, List<Update> updates) {
        if (stripe.getCode().getLocalParity() > 0) {
            // A chunk that left its group's rack could no longer be repaired there.
            return Optional.empty();
        }
        var updated = new TreeMap<RackId, List<Integer>>();
        updates.forEach(
                update -> updated.computeIfAbsent(planner.rackOf(stripe, update.getChunk()), _ -> new ArrayList<>())
                        .add(update.getChunk()));
        if (updated.size() < 2) {
            return Optional.empty();
        }
        RackId busiest = Collections.max(
                        updated.entrySet(),
                        Comparator.comparingInt(rack -> rack.getValue().size()))
                .getKey();
        List<Integer> staying = requireNonNull(updated.remove(busiest));
        List<Integer> idle = IntStream.range(0, stripe.getCode().getData())
                .filter(chunk -> planner.rackOf(stripe, chunk).equals(busiest) && !staying.contains(chunk))
                .boxed()
                .toList();
        return updated.values().stream()
                .filter(coming -> coming.size() <= idle.size())
                .map(coming -> swap(stripe, updates, coming, idle))
                .filter(swap -> swap.gainBytes() > 0)
                .max(Comparator.comparingLong(Swap::gainBytes));
    }

    private Swap swap(Stripe stripe, List<Update> updates, List<Integer> coming, List<Integer> idle) {
        var partners = new TreeMap<Integer, Integer>();
        for (int i = 0; i < coming.size(); i++) {
            partners.put(coming.get(i), idle.get(i));
            partners.put(idle.get(i), coming.get(i));
        }
        long moved = partners.size() * stripe.getChunkBytes();
        long saved =
                costOfRepeat(stripe, updates) - costOfRepeat(new Swap(partners, 0, moved).applyTo(stripe), updates);
        return new Swap(partners, saved - moved, moved);
    }

    private long costOfRepeat(Stripe stripe, List<Update> updates) {
        List<Integer> allWritten = Collections.nCopies(stripe.getCode().getData(), stripe.getCellBytes());
        List<LoggedWrite> writes = updates.stream()
                .flatMap(update -> update.getWritesList().stream())
                .toList();
        return planner.plan(stripe, allWritten, writes, _ -> true).crossRackBytes();
    }
}
