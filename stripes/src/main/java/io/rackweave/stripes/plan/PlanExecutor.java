package io.rackweave.stripes.plan;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufAllocator;
import io.rackweave.chunkstore.ChunkStore;
import io.rackweave.ec.Kernel;
import io.rackweave.metadata.proto.Holder;
import io.rackweave.stripes.plan.proto.Part;
import io.rackweave.stripes.plan.proto.PartReport;
import io.rackweave.transport.Caller;
import io.rackweave.transport.Method;
import io.rackweave.transport.PeerStream;
import io.rackweave.transport.Transport;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/** Runs plans from this node, and does this node's part in anyone's. Every node has one. */
public final class PlanExecutor implements PlanRunner {
    static final Method<Part, PartReport> PART = new Method<>("plan.part", Part.parser(), PartReport.parser());

    /** Guards the caller's sink: one call at a time, and none after the run. */
    private static final class Delivery implements SliceSink {
        private final SliceSink sink;
        private boolean closed;
        private volatile @Nullable Exception failure;

        Delivery(SliceSink sink) {
            this.sink = sink;
        }

        @Override
        public synchronized void accept(int output, ByteBuf slice) throws IOException {
            if (closed) {
                refuse(slice);
            }
            try {
                sink.accept(output, slice);
            } catch (IOException | RuntimeException e) {
                failure = e;
                throw new IOException("the caller did not take a slice", e);
            }
        }

        synchronized void close() {
            closed = true;
        }
    }

    private final PartRun.Tools tools;
    private final AtomicLong lastRun;
    private final Map<Long, Delivery> deliveries = new ConcurrentHashMap<>();

    /** Starts serving on the transport. */
    public PlanExecutor(
            Transport transport, ChunkStore store, Kernel kernel, ByteBufAllocator allocator, RandomGenerator random) {
        this(transport, new StoreChunks(transport.self(), store), kernel, allocator, random);
    }

    PlanExecutor(
            Transport transport,
            LocalChunks chunks,
            Kernel kernel,
            ByteBufAllocator allocator,
            RandomGenerator random) {
        tools = new PartRun.Tools(transport, chunks, kernel, allocator, new Feeds());
        // A random start keeps a restarted node's runs apart from its earlier ones.
        lastRun = new AtomicLong(random.nextLong());
        transport.serveStream(Feeds.METHOD, (_, feed, stream) -> tools.feeds().serve(feed, stream));
        transport.serveStream(PART, this::serve);
    }

    @Override
    public List<Holder> run(Plan plan, RunOptions options, SliceSink sink) throws IOException {
        for (Output output : plan.outputs()) {
            if (output instanceof Output.Deliver
                    && !output.node().equals(tools.transport().self())) {
                throw new IllegalArgumentException("bytes can be delivered only to the node that runs the plan");
            }
        }
        long id = lastRun.incrementAndGet();
        var delivery = new Delivery(sink);
        deliveries.put(id, delivery);
        try {
            return new Conductor(tools.transport(), plan, options).run(id);
        } catch (PlanException e) {
            switch (delivery.failure) {
                case IOException own -> throw own;
                case RuntimeException own -> throw own;
                case null, default -> throw e;
            }
        } finally {
            deliveries.remove(id);
            delivery.close();
        }
    }

    private PartReport serve(Caller caller, Part part, PeerStream control) {
        SliceSink delivery = caller.node().equals(tools.transport().self()) ? deliveries.get(part.getRun()) : null;
        return new PartRun(
                        tools, caller.node(), part, control, delivery == null ? (_, slice) -> refuse(slice) : delivery)
                .run();
    }

    private static void refuse(ByteBuf slice) throws IOException {
        slice.release();
        throw new IOException("the run is over");
    }
}
