package io.rackweave.stripes.read;

import io.netty.buffer.ByteBuf;
import io.rackweave.chunkstore.ChunkException;
import io.rackweave.metadata.proto.Holder;
import io.rackweave.metadata.proto.Stripe;
import io.rackweave.stripes.salvage.BlockReader;
import io.rackweave.stripes.salvage.Salvage;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;

/** Reads a window of one row block by block, after damage has failed too many of its calls. */
final class WindowSalvage {
    private final Window window;
    private final Salvage salvage;
    private final Map<Holder, Source> sources = new HashMap<>();
    private final List<Piece.Outcome.Failed> failures = new ArrayList<>();

    WindowSalvage(Window window, Stripe stripe, WindowPlanner planner, BlockReader reader, ClusterView view) {
        this.window = window;
        planner.sources(window).forEach(source -> sources.put(source.holder(), source));
        this.salvage = new Salvage(
                reader, planner.assembler().codec(), stripe, holder -> reach(holder, view), this::noteFault);
    }

    /** What reading the window needs of the node's buffers. */
    long bufferBytes() {
        return (long) window.bytes() + Salvage.MAX_BUFFERED_BYTES;
    }

    /** A buffer for each cell, in order, or none at all if some block cannot be decoded. */
    List<ByteBuf> read() throws InterruptedIOException {
        List<ByteBuf> cells = new ArrayList<>();
        try {
            int left = window.bytes();
            for (Span span : window.wanted()) {
                int bytes = Math.min(left, span.bytes());
                cells.add(salvage.read(span.chunk(), span.from(), bytes));
                left -= bytes;
            }
            return cells.stream().map(ByteBuf::retain).toList();
        } catch (Salvage.UndecodableException e) {
            failures.add(new Piece.Outcome.Failed(Piece.Fault.CORRUPT, List.of(), String.valueOf(e.getMessage())));
            return List.of();
        } finally {
            cells.forEach(ByteBuf::release);
        }
    }

    /** What the reading met. */
    List<Piece.Outcome.Failed> failures() {
        return failures;
    }

    private Salvage.Reach reach(Holder holder, ClusterView view) {
        if (!view.isAvailable(holder)) {
            return Salvage.Reach.DOWN;
        }
        return source(holder).crossesRacks() ? Salvage.Reach.OTHER_RACK : Salvage.Reach.SAME_RACK;
    }

    private void noteFault(Holder holder, IOException failure) {
        Piece.Fault fault =
                failure instanceof ChunkException refusal ? Fetcher.fault(refusal.reason()) : Piece.Fault.NO_ANSWER;
        failures.add(new Piece.Outcome.Failed(fault, List.of(source(holder)), String.valueOf(failure.getMessage())));
    }

    private Source source(Holder holder) {
        return Objects.requireNonNull(sources.get(holder));
    }
}
