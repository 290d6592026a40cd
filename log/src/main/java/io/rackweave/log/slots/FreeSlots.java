package io.rackweave.log.slots;

import static java.util.Objects.requireNonNull;

import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.OptionalInt;
import java.util.TreeMap;

/** The free room of one packed stripe. It fills the chunks side by side, so that parity grows no faster than it must. */
final class FreeSlots {
    private final int chunkBytes;
    /** From a free range's start in the stripe to its length. No range spans two chunks. */
    private final NavigableMap<Integer, Integer> ranges;

    /** {@code free} has pairs of offset and length. */
    FreeSlots(int chunkBytes, List<Integer> free) {
        this.chunkBytes = chunkBytes;
        ranges = new TreeMap<>(
                Comparator.comparingInt((Integer offset) -> offset % chunkBytes).thenComparingInt(offset -> offset));
        for (int i = 0; i < free.size(); i += 2) {
            int end = free.get(i) + free.get(i + 1);
            for (int at = free.get(i); at < end; at = chunkEnd(at)) {
                ranges.put(at, Math.min(end, chunkEnd(at)) - at);
            }
        }
    }

    private int chunkEnd(int offset) {
        return (offset / chunkBytes + 1) * chunkBytes;
    }

    boolean fits(int room) {
        return firstFit(room).isPresent();
    }

    /** The offset of a slot that is now taken. */
    OptionalInt take(int room) {
        OptionalInt found = firstFit(room);
        found.ifPresent(offset -> {
            int left = requireNonNull(ranges.remove(offset)) - room;
            if (left > 0) {
                ranges.put(offset + room, left);
            }
        });
        return found;
    }

    private OptionalInt firstFit(int room) {
        return ranges.entrySet().stream()
                .filter(range -> range.getValue() >= room)
                .mapToInt(Map.Entry::getKey)
                .findFirst();
    }

    boolean isEmpty() {
        return ranges.isEmpty();
    }
}
