package io.rackweave.stripes.read;

import io.netty.buffer.ByteBuf;
import io.rackweave.chunkstore.ChunkClient;
import io.rackweave.chunkstore.ChunkException;
import io.rackweave.metadata.proto.Stripe;
import io.rackweave.stripes.Stripes;
import io.rackweave.stripes.read.Piece.Fault;
import io.rackweave.stripes.read.Piece.Outcome;
import io.rackweave.stripes.salvage.BlockReader;
import io.rackweave.transport.Purpose;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Sends a read's requests and probes, and times every call. */
final class Fetcher {
    /** Only for a holder that nothing can stand in for, and that the failure detector still hears from. */
    private static final Duration CALL_TIMEOUT = Duration.ofSeconds(20);

    private static final int LARGEST_PROBE_BYTES = 256 << 10;
    /** A gateway that reads too little to earn a probe still gets one this long after it was due. */
    private static final long FREE_PROBE_AFTER_NANOS = 8_000_000_000L;

    private final ReadContext context;
    private final ChunkClient chunks;
    private final ChainFetcher chains;

    Fetcher(ReadContext context, ChunkClient chunks, ChainFetcher chains) {
        this.context = context;
        this.chunks = chunks;
        this.chains = chains;
    }

    /** Returns at once. {@code onNews} runs when the piece has arrived or failed, and must not block. */
    Piece fetch(Stripe stripe, Request request, Purpose purpose, Runnable onNews) {
        CompletableFuture<Outcome> outcome = new CompletableFuture<>();
        Consumer<Outcome> settle = result -> {
            if (!outcome.complete(result)) {
                discard(result);
            }
            onNews.run();
        };
        context.allowance().earn(request.span().bytes());
        return switch (request) {
            // A call is never cancelled: its bytes are on their way by then, and its time is worth knowing.
            case Request.Copy copy -> new Piece(copy, call(stripe, copy, purpose, settle), outcome, () -> {});
            case Request.Chain chain -> {
                Deadlines deadlines = Deadlines.ofChain(context.costs().now(), chain.predictedNanos());
                yield new Piece(chain, deadlines, outcome, chains.start(stripe, chain, purpose, settle));
            }
        };
    }

    /**
     * Plans leave out nodes that seem silent or slow, so only a probe can show that one has recovered. A probe repeats
     * part of a real read, which tests the same disk and link under the same load, and costs an idle node nothing.
     */
    void probeAvoided(Stripe stripe, Span like, List<Source> sources) {
        PeerCosts costs = context.costs();
        long now = costs.now();
        for (Source source : sources) {
            PeerMeter meter = costs.meter(source.node());
            boolean silent = meter.isSilent();
            int bytes = Math.min(like.bytes(), silent ? 1 : LARGEST_PROBE_BYTES);
            Gauge.Reading reading = bytes >= PeerMeter.BULK_BYTES ? meter.bytes(now) : meter.calls(now);
            boolean avoided = silent || looksSlow(reading, bytes);
            if (!avoided || !context.view().isAvailable(source.holder())) {
                continue;
            }
            long lastNews = silent || reading == null ? meter.answeredAt() : reading.takenAt();
            if (meter.claimProbe(
                    lastNews,
                    now,
                    overdue -> context.allowance().spend(bytes) || silent || overdue > FREE_PROBE_AFTER_NANOS)) {
                Span span = new Span(source.chunk(), like.from(), like.from() + bytes);
                var _ = call(stripe, new Request.Copy(span, source), Purpose.PROBE, Fetcher::discard);
            }
        }
    }

    private boolean looksSlow(Gauge.@Nullable Reading reading, int bytes) {
        return reading != null
                && (reading.slow()
                        || (bytes >= PeerMeter.BULK_BYTES
                                && context.costs().norms().isSlowRate(reading.estimate())));
    }

    private Deadlines call(Stripe stripe, Request.Copy copy, Purpose purpose, Consumer<Outcome> settle) {
        PeerCosts costs = context.costs();
        Source source = copy.source();
        Span span = copy.span();
        PeerMeter meter = costs.meter(source.node());
        PeerMeter.Sent sent = meter.send(span.bytes(), costs.now());
        CompletableFuture<ByteBuf> reply = chunks.read(
                source.node(),
                Stripes.ref(stripe, source.chunk(), source.holder()),
                span.from(),
                span.bytes(),
                purpose,
                CALL_TIMEOUT);
        var _ = reply.whenComplete((bytes, failure) -> {
            if (failure == null) {
                costs.deliver(meter, sent);
                settle.accept(new Outcome.Arrived(bytes, costs.now()));
            } else if (failure instanceof ChunkException refusal) {
                meter.answered(sent, costs.now());
                String detail = "node " + source.node() + ": " + refusal.getMessage();
                settle.accept(new Outcome.Failed(fault(refusal.reason()), List.of(source), detail));
            } else {
                meter.lose(sent);
                settle.accept(
                        new Outcome.Failed(Fault.NO_ANSWER, List.of(source), String.valueOf(failure.getMessage())));
            }
        });
        return Deadlines.ofCall(sent, source.proven(), costs.norms());
    }

    WindowSalvage salvage(Stripe stripe, Window window, WindowPlanner planner, Purpose purpose) {
        var reader = new BlockReader(chunks, planner.assembler().allocator(), purpose);
        return new WindowSalvage(window, stripe, planner, reader, context.view());
    }

    static Fault fault(ChunkException.Reason reason) {
        return switch (reason) {
            case MISSING -> Fault.MISSING;
            case STALE -> Fault.STALE;
            case CORRUPT -> Fault.CORRUPT;
            case DISK_FULL, DISK_FAILED -> Fault.NO_ANSWER;
        };
    }

    private static void discard(Outcome outcome) {
        if (outcome instanceof Outcome.Arrived arrived) {
            arrived.bytes().release();
        }
    }
}
