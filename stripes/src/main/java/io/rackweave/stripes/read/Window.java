package io.rackweave.stripes.read;

import io.rackweave.chunkstore.ChunkStore;
import io.rackweave.stripes.StripeLayout;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.Optional;

/**
 * The part of a read that is planned, fetched and decoded together: what it wants of one row, or whole rows.
 *
 * @param start the offset in the stripe of its first byte
 * @param wanted a span for each chunk, in order. The last may run on into padding, which is not part of the window.
 * @param rows how many cells each span has
 */
record Window(long start, long end, List<Span> wanted, int rows) {
    /** A range of offsets in every chunk, over which the same chunks are wanted and the same are in hand. */
    record Band(long from, long to, BitSet wanted, BitSet inHand) {
        int bytes() {
            return (int) (to - from);
        }

        BitSet lacking() {
            BitSet lacking = (BitSet) wanted.clone();
            lacking.andNot(inHand);
            return lacking;
        }
    }

    /** Rows beyond this are read a cell at a time, to bound a window's memory. */
    private static final int LARGEST_ROW_BYTES = 16 << 20;

    private static final int CELL_STEP_BYTES = 512 << 10;

    /** The first window of the range from {@code start} to {@code limit}. A small one stays within a cell. */
    static Window first(StripeLayout layout, long start, long limit, boolean small) {
        int row = layout.rowAt(start);
        long rowStart = layout.rowStart(row);
        long rowEnd = rowStart + layout.bytesIn(row);
        long cell = layout.cellBytesIn(row);
        long end = Math.min(limit, rowEnd);
        if (small || layout.bytesIn(row) > LARGEST_ROW_BYTES || cell > ChunkStore.MAX_READ_BYTES) {
            long cellEnd = start + cell - (start - rowStart) % cell;
            end = Math.min(end, Math.min(cellEnd, start + CELL_STEP_BYTES));
        }
        long base = layout.chunkOffsetOf(row);
        List<Span> wanted = new ArrayList<>();
        for (long at = start; at < end; ) {
            long within = (at - rowStart) % cell;
            long bytes = Math.min(cell - within, end - at);
            // Fetching the padding too keeps a whole row in one band.
            long padding = at + bytes == rowEnd ? cell - within - bytes : 0;
            wanted.add(new Span((int) ((at - rowStart) / cell), base + within, base + within + bytes + padding));
            at += bytes;
        }
        return new Window(start, end, wanted, 1);
    }

    /** Up to so many full rows from {@code start}, if a row starts there and at least two lie before the limit. */
    static Optional<Window> ofRows(StripeLayout layout, long start, long limit, long mostRows) {
        int rows = (int) Math.min(mostRows, (limit - start) / layout.rowBytes());
        if (rows < 2 || start % layout.rowBytes() != 0) {
            return Optional.empty();
        }
        int first = layout.rowAt(start);
        List<Span> wanted = new ArrayList<>(layout.dataChunks());
        for (int chunk = 0; chunk < layout.dataChunks(); chunk++) {
            wanted.add(new Span(chunk, layout.chunkOffsetOf(first), layout.chunkOffsetOf(first + rows)));
        }
        return Optional.of(new Window(start, layout.rowStart(first + rows), wanted, rows));
    }

    int bytes() {
        return (int) (end - start);
    }

    Span widest() {
        Span widest = wanted.getFirst();
        for (Span span : wanted) {
            widest = span.bytes() > widest.bytes() ? span : widest;
        }
        return widest;
    }

    /** Cuts the window wherever a wanted or a given span starts or ends. */
    List<Band> bands(List<Span> inHand) {
        long[] cuts = new long[2 * (wanted.size() + inHand.size())];
        int count = 0;
        for (List<Span> spans : List.of(wanted, inHand)) {
            for (Span span : spans) {
                cuts[count++] = span.from();
                cuts[count++] = span.to();
            }
        }
        Arrays.sort(cuts);
        List<Band> bands = new ArrayList<>();
        for (int i = 1; i < cuts.length; i++) {
            long from = cuts[i - 1];
            long to = cuts[i];
            if (from < to) {
                BitSet chunks = covering(wanted, from, to);
                if (!chunks.isEmpty()) {
                    bands.add(new Band(from, to, chunks, covering(inHand, from, to)));
                }
            }
        }
        return bands;
    }

    private static BitSet covering(List<Span> spans, long from, long to) {
        BitSet chunks = new BitSet();
        for (Span span : spans) {
            if (span.covers(from, to)) {
                chunks.set(span.chunk());
            }
        }
        return chunks;
    }
}
