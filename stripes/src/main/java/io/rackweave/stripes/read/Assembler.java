package io.rackweave.stripes.read;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufAllocator;
import io.rackweave.ec.Codec;
import io.rackweave.stripes.Stripes;
import java.lang.foreign.MemorySegment;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Makes a window's bytes from the pieces that arrived. Cells that arrived whole are passed on without a copy. */
record Assembler(Codec codec, ByteBufAllocator allocator) {
    boolean suffices(Window.Band band) {
        BitSet lacking = band.lacking();
        return lacking.isEmpty()
                || (!band.inHand().isEmpty()
                        && codec.decoder(indexes(band.inHand()), indexes(lacking))
                                .isPresent());
    }

    /** A buffer for each cell, in order. The pieces keep their own references. */
    List<ByteBuf> assemble(Window window, List<Piece> arrived) {
        List<ByteBuf> cells = new ArrayList<>(window.wanted().size());
        try {
            BitSet toFill = new BitSet();
            for (Span span : window.wanted()) {
                Piece whole = find(arrived, span.chunk(), span.from(), span.to());
                toFill.set(span.chunk(), whole == null);
                cells.add(
                        whole != null
                                ? whole.slice(span.from(), span.bytes()).retain()
                                : allocator.directBuffer(span.bytes()).writerIndex(span.bytes()));
            }
            if (!toFill.isEmpty()) {
                for (Window.Band band :
                        window.bands(arrived.stream().map(Piece::span).toList())) {
                    fill(band, toFill, window, arrived, cells);
                }
            }
            int padding = -window.bytes();
            for (Span span : window.wanted()) {
                padding += span.bytes();
            }
            cells.getLast().writerIndex(cells.getLast().writerIndex() - padding);
            return window.rows() == 1 ? cells : inRowOrder(cells, window.rows());
        } catch (RuntimeException | Error e) {
            cells.forEach(ByteBuf::release);
            throw e;
        }
    }

    /** Takes over each chunk's run of cells. */
    private static List<ByteBuf> inRowOrder(List<ByteBuf> runs, int rows) {
        int cellBytes = runs.getFirst().readableBytes() / rows;
        List<ByteBuf> cells = new ArrayList<>(rows * runs.size());
        for (int row = 0; row < rows; row++) {
            for (ByteBuf run : runs) {
                cells.add(run.readRetainedSlice(cellBytes));
            }
        }
        runs.forEach(ByteBuf::release);
        return cells;
    }

    private void fill(Window.Band band, BitSet toFill, Window window, List<Piece> arrived, List<ByteBuf> cells) {
        List<MemorySegment> outputs = new ArrayList<>();
        for (int i = 0; i < cells.size(); i++) {
            Span span = window.wanted().get(i);
            if (toFill.get(span.chunk()) && band.wanted().get(span.chunk())) {
                ByteBuf part = cells.get(i).slice((int) (band.from() - span.from()), band.bytes());
                if (band.inHand().get(span.chunk())) {
                    part.setBytes(0, run(arrived, span.chunk(), band), 0, band.bytes());
                } else {
                    outputs.add(Stripes.segment(part, 0, band.bytes()));
                }
            }
        }
        if (outputs.isEmpty()) {
            return;
        }
        int[] available = indexes(band.inHand());
        MemorySegment[] inputs = new MemorySegment[available.length];
        for (int i = 0; i < inputs.length; i++) {
            inputs[i] = Stripes.segment(run(arrived, available[i], band), 0, band.bytes());
        }
        codec.decode(available, inputs, indexes(band.lacking()), outputs.toArray(MemorySegment[]::new), band.bytes());
    }

    private static ByteBuf run(List<Piece> arrived, int chunk, Window.Band band) {
        Piece piece = find(arrived, chunk, band.from(), band.to());
        if (piece == null) {
            throw new IllegalStateException("no piece of chunk " + chunk + " covers " + band);
        }
        return piece.slice(band.from(), band.bytes());
    }

    private static @Nullable Piece find(List<Piece> arrived, int chunk, long from, long to) {
        for (Piece piece : arrived) {
            if (piece.span().chunk() == chunk && piece.span().covers(from, to)) {
                return piece;
            }
        }
        return null;
    }

    private static int[] indexes(BitSet chunks) {
        return chunks.stream().toArray();
    }
}
