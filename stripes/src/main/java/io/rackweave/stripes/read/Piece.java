package io.rackweave.stripes.read;

import io.netty.buffer.ByteBuf;
import java.util.List;
import java.util.concurrent.CompletableFuture;

/** A span that was asked for. Only its read's thread uses it. */
final class Piece implements AutoCloseable {
    /** A reply or a fault, and when it came. */
    sealed interface Outcome {
        record Arrived(ByteBuf bytes, long at) implements Outcome {}

        /** The culprits are the copies at fault: none, if a chain broke for no clear reason. */
        record Failed(Fault fault, List<Source> culprits, String detail) implements Outcome {}
    }

    enum Fault {
        MISSING,
        STALE,
        CORRUPT,
        NO_ANSWER
    }

    private final Request request;
    private final Deadlines deadlines;
    private final CompletableFuture<Outcome> outcome;
    private final Runnable abandon;
    private boolean hedged;

    Piece(Request request, Deadlines deadlines, CompletableFuture<Outcome> outcome, Runnable abandon) {
        this.request = request;
        this.deadlines = deadlines;
        this.outcome = outcome;
        this.abandon = abandon;
    }

    Request request() {
        return request;
    }

    Span span() {
        return request.span();
    }

    Deadlines deadlines() {
        return deadlines;
    }

    boolean isPending() {
        return !outcome.isDone();
    }

    boolean hasArrived() {
        return outcome.getNow(null) instanceof Outcome.Arrived;
    }

    /** Only once it is not pending. */
    Outcome outcome() {
        return outcome.resultNow();
    }

    /** Whether others were asked in its place. It still counts if it arrives first. */
    boolean isHedged() {
        return hedged;
    }

    void markHedged() {
        hedged = true;
    }

    /** Stops waiting for it, unless it has just arrived. */
    void giveUp(String why) {
        outcome.complete(new Outcome.Failed(Fault.NO_ANSWER, request.sources(), why));
    }

    /** A view of bytes that have arrived, from an offset in the chunk. */
    ByteBuf slice(long from, int length) {
        ByteBuf bytes = ((Outcome.Arrived) outcome()).bytes();
        return bytes.slice(bytes.readerIndex() + (int) (from - span().from()), length);
    }

    /** Whoever cannot complete the outcome any more releases the bytes that it brought. */
    @Override
    public void close() {
        if (isPending()) {
            giveUp("no longer needed");
            abandon.run();
        }
        if (outcome() instanceof Outcome.Arrived arrived) {
            arrived.bytes().release();
        }
    }
}
