package io.rackweave.stripes.read;

import io.netty.buffer.ByteBufAllocator;
import io.rackweave.chunkstore.ChunkClient;
import io.rackweave.ec.Codec;
import io.rackweave.ec.Kernel;
import io.rackweave.metadata.proto.CodeSpec;
import io.rackweave.metadata.proto.Stripe;
import io.rackweave.stripes.BufferBudget;
import io.rackweave.stripes.StripeLayout;
import io.rackweave.stripes.Stripes;
import io.rackweave.stripes.plan.PlanRunner;
import io.rackweave.transport.Purpose;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

/** Opens ranges of stripes for reading. A node has one, which any number of threads may use. */
public final class StripeReader {
    /** Shorter reads hold too little to be worth tracking. */
    private static final int SHORTEST_SHED_BYTES = 64 << 10;

    private final Set<StripeRead> longReads = ConcurrentHashMap.newKeySet();
    private final ReadContext context;
    private final Fetcher fetcher;

    public StripeReader(
            ChunkClient chunks,
            PlanRunner chains,
            ReadPlanner planner,
            PeerCosts costs,
            ClusterView view,
            BufferBudget budget,
            ByteBufAllocator allocator,
            Kernel kernel) {
        Map<CodeSpec, Assembler> assemblers = new ConcurrentHashMap<>();
        context = new ReadContext(
                planner,
                costs,
                view,
                budget,
                new Allowance(),
                new RebuildTimes(),
                spec -> assemblers.computeIfAbsent(
                        spec, _ -> new Assembler(new Codec(Stripes.code(spec), kernel), allocator)));
        fetcher = new Fetcher(context, chunks, new ChainFetcher(context, chains));
    }

    /** Starts the first fetches if buffers can be spared, and waits for nothing. Faults show when bytes are taken. */
    public StripeRead open(Stripe stripe, long offset, long length, Purpose purpose) {
        Objects.checkFromIndexSize(offset, length, stripe.getDataBytes());
        StripeRead read = new StripeRead(context, fetcher, stripe, offset, length, purpose, longReads::remove);
        try {
            read.readAhead();
        } catch (RuntimeException | Error e) {
            read.close();
            throw e;
        }
        if (length >= SHORTEST_SHED_BYTES) {
            longReads.add(read);
        }
        return read;
    }

    /** Call it about once a second, so that clients that have stopped reading cannot starve the others of buffers. */
    public void shedStalledReads() {
        try (BufferBudget.Share spare = context.budget().takeIfSpare(StripeRead.READ_AHEAD_BYTES)) {
            if (spare == null) {
                longReads.forEach(StripeRead::shedIfStalled);
            }
        }
    }

    /** Plans a read without running it. Nothing, if it would need holders that are known to be down or gone. */
    public Optional<ReadExplanation> explain(Stripe stripe, long offset, long length) {
        Objects.checkFromIndexSize(offset, length, stripe.getDataBytes());
        WindowPlanner planner = new WindowPlanner(context, stripe);
        List<ReadPlan> plans = new ArrayList<>();
        for (long at = offset; at < offset + length; ) {
            Window window = Window.first(StripeLayout.of(stripe), at, offset + length, false);
            Optional<WindowPlanner.Planned> planned =
                    planner.plan(window, planner.sources(window), WindowPlanner.Standing.SILENT);
            if (planned.isEmpty()) {
                return Optional.empty();
            }
            plans.addAll(planned.get().plans());
            at = window.end();
        }
        return Optional.of(ReadExplanation.of(plans));
    }
}
