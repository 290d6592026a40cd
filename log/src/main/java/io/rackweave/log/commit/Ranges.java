package io.rackweave.log.commit;

import static java.util.Objects.requireNonNull;

import io.rackweave.log.proto.Update;
import io.rackweave.metadata.proto.LoggedWrite;
import java.util.Collection;
import java.util.Comparator;
import java.util.List;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.stream.Stream;

/** Disjoint ranges of a chunk, in order. A delta is the bytes of such ranges, one after another. */
final class Ranges {
    /** From {@code start} up to {@code end}; {@code packedAt} is where its bytes begin in a delta. */
    record Range(int start, int end, int packedAt) {
        int length() {
            return end - start;
        }
    }

    private final NavigableMap<Integer, Range> byStart = new TreeMap<>();
    private int bytes;

    private Ranges() {}

    /** Wherever any of the updates changes its chunk. */
    static Ranges of(Collection<Update> updates, int chunkBytes) {
        var ranges = new Ranges();
        updates.stream()
                .flatMap(update -> update.getWritesList().stream())
                .map(LoggedWrite::getSlot)
                .sorted(Comparator.comparingInt(slot -> slot.getOffset() % chunkBytes))
                .forEachOrdered(slot ->
                        ranges.add(slot.getOffset() % chunkBytes, slot.getOffset() % chunkBytes + slot.getLength()));
        return ranges;
    }

    static Ranges ofBounds(List<Integer> bounds) {
        var ranges = new Ranges();
        for (int i = 0; i < bounds.size(); i += 2) {
            ranges.add(bounds.get(i), bounds.get(i + 1));
        }
        return ranges;
    }

    /** In the order of their starts. */
    private void add(int start, int end) {
        Range last = byStart.isEmpty() ? null : byStart.lastEntry().getValue();
        Range added = last != null && start <= last.end()
                ? new Range(last.start(), Math.max(end, last.end()), last.packedAt())
                : new Range(start, end, bytes);
        byStart.put(added.start(), added);
        bytes = added.packedAt() + added.length();
    }

    Collection<Range> all() {
        return byStart.values();
    }

    List<Integer> bounds() {
        return all().stream()
                .flatMap(range -> Stream.of(range.start(), range.end()))
                .toList();
    }

    int bytes() {
        return bytes;
    }

    /** Where a delta has the byte for an offset that these ranges cover. */
    int packedAt(int offset) {
        Range range = requireNonNull(byStart.floorEntry(offset)).getValue();
        return range.packedAt() + offset - range.start();
    }
}
