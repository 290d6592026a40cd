package io.rackweave.stripes.read;

import io.netty.buffer.ByteBuf;
import io.rackweave.ec.Matrix;
import io.rackweave.metadata.proto.Stripe;
import io.rackweave.stripes.plan.Chains;
import io.rackweave.stripes.plan.Helper;
import io.rackweave.stripes.plan.Output;
import io.rackweave.stripes.plan.Plan;
import io.rackweave.stripes.plan.PlanException;
import io.rackweave.stripes.plan.PlanRunner;
import io.rackweave.stripes.plan.RunOptions;
import io.rackweave.stripes.read.Piece.Fault;
import io.rackweave.stripes.read.Piece.Outcome;
import io.rackweave.transport.Purpose;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.IntStream;

/** Has the plan executor rebuild a span along a chain of holders. */
record ChainFetcher(ReadContext context, PlanRunner runner) {
    /** The read stops waiting much sooner. This only ends a run that nothing else ends. */
    private static final Duration PATIENCE = Duration.ofSeconds(10);

    /** Returns at once, with the means to cancel the run. */
    Runnable start(Stripe stripe, Request.Chain chain, Purpose purpose, Consumer<Outcome> settle) {
        Plan plan = plan(stripe, chain);
        Thread thread = Thread.ofVirtual().name("read-chain").start(() -> settle.accept(run(plan, chain, purpose)));
        return thread::interrupt;
    }

    private Plan plan(Stripe stripe, Request.Chain chain) {
        Span span = chain.span();
        List<Source> path = chain.sources();
        Matrix coefficients = context.assembler(stripe)
                .codec()
                .code()
                .solve(path.stream().mapToInt(Source::chunk).toArray(), new int[] {span.chunk()})
                .orElseThrow(() -> new IllegalStateException("the planned chain cannot give " + span));
        List<Helper> helpers = IntStream.range(0, path.size())
                .mapToObj(hop -> Helper.of(path.get(hop).node(), path.get(hop).chunk(), coefficients.get(0, hop)))
                .toList();
        List<Output> outputs =
                List.of(new Output.Deliver(span.chunk(), context.costs().self()));
        return new Plan(
                stripe,
                span.from(),
                span.bytes(),
                ReadPlan.chainSliceBytes(span.bytes()),
                List.of(Chains.linear(helpers, outputs)),
                outputs);
    }

    private Outcome run(Plan plan, Request.Chain chain, Purpose purpose) {
        int length = chain.span().bytes();
        ByteBuf bytes = context.assembler(plan.stripe()).allocator().directBuffer(length, length);
        try {
            runner.run(plan, new RunOptions(purpose, PATIENCE), (_, slice) -> {
                try {
                    bytes.writeBytes(slice);
                } finally {
                    slice.release();
                }
            });
            if (bytes.readableBytes() != length) {
                throw new IOException("a chain delivered " + bytes.readableBytes() + " bytes of " + length);
            }
            return new Outcome.Arrived(bytes.retain(), context.costs().now());
        } catch (PlanException e) {
            return failure(e, chain);
        } catch (IOException | RuntimeException e) {
            return new Outcome.Failed(Fault.NO_ANSWER, List.of(), e.toString());
        } finally {
            bytes.release();
        }
    }

    /** A helper that another cannot reach may still answer the gateway, so only a bad chunk is held against it. */
    private static Outcome failure(PlanException failure, Request.Chain chain) {
        Fault fault = switch (failure.reason()) {
            case MISSING -> Fault.MISSING;
            case CORRUPT -> Fault.CORRUPT;
            case STALE_EPOCH -> Fault.STALE;
            default -> Fault.NO_ANSWER;
        };
        List<Source> culprits = WindowPlanner.matching(
                chain.sources(),
                source -> fault != Fault.NO_ANSWER
                        && source.chunk() == failure.chunk().orElse(-1));
        return new Outcome.Failed(fault, culprits, String.valueOf(failure.getMessage()));
    }
}
