package io.rackweave.benchmarks.reads;

import io.netty.buffer.ByteBufAllocator;
import io.rackweave.benchmarks.lab.Table;
import io.rackweave.chunkstore.ChunkClient;
import io.rackweave.config.NodeConfig;
import io.rackweave.config.NodeId;
import io.rackweave.config.Rate;
import io.rackweave.config.ReadsConfig;
import io.rackweave.config.Topology;
import io.rackweave.ec.Kernel;
import io.rackweave.metadata.proto.Chunk;
import io.rackweave.metadata.proto.CodeSpec;
import io.rackweave.metadata.proto.Holder;
import io.rackweave.metadata.proto.Stripe;
import io.rackweave.repair.read.EgPlanner;
import io.rackweave.stripes.BufferBudget;
import io.rackweave.stripes.plan.PlanRunner;
import io.rackweave.stripes.read.ClusterView;
import io.rackweave.stripes.read.PeerCosts;
import io.rackweave.stripes.read.ReadExplanation;
import io.rackweave.stripes.read.StripeReader;
import io.rackweave.transport.Transport;
import java.lang.reflect.Proxy;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.BenchmarkMode;
import org.openjdk.jmh.annotations.Fork;
import org.openjdk.jmh.annotations.Measurement;
import org.openjdk.jmh.annotations.Mode;
import org.openjdk.jmh.annotations.OutputTimeUnit;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.Warmup;
import org.openjdk.jmh.results.RunResult;
import org.openjdk.jmh.runner.Runner;
import org.openjdk.jmh.runner.RunnerException;
import org.openjdk.jmh.runner.options.OptionsBuilder;
import org.openjdk.jmh.runner.options.VerboseMode;

/** All that a gateway does to plan a read of RS(6,3): cutting the range, looking up costs, and the search. */
@State(Scope.Thread)
@BenchmarkMode(Mode.AverageTime)
@OutputTimeUnit(TimeUnit.MICROSECONDS)
@Fork(1)
@Warmup(iterations = 5, time = 1)
@Measurement(iterations = 3, time = 1)
@SuppressWarnings("NullAway.Init") // JMH sets the fields.
public class ReadPlanning {
    private static final int CELL = 256 << 10;
    private static final int LOST_CHUNK = 4;
    /** It holds parity, so that even a healthy row takes a search. */
    private static final NodeId GATEWAY = new NodeId("c1");

    /** What is read. */
    public enum Case {
        HEALTHY_4_KIB(false, 4096, ReadsConfig.Preference.TRAFFIC),
        HEALTHY_ROW(false, 6 * CELL, ReadsConfig.Preference.TRAFFIC),
        DEGRADED_CELL(true, CELL, ReadsConfig.Preference.TRAFFIC),
        DEGRADED_ROW(true, 6 * CELL, ReadsConfig.Preference.TRAFFIC),
        DEGRADED_ROW_ON_UNEVEN_LINKS(true, 6 * CELL, ReadsConfig.Preference.SPEED);

        private final boolean degraded;
        private final int bytes;
        private final ReadsConfig.Preference prefer;

        Case(boolean degraded, int bytes, ReadsConfig.Preference prefer) {
            this.degraded = degraded;
            this.bytes = bytes;
            this.prefer = prefer;
        }
    }

    private record View(String dead) implements ClusterView {
        @Override
        public boolean isAvailable(Holder holder) {
            return !holder.getNode().equals(dead);
        }

        @Override
        public Optional<Stripe> currentRecord(long stripeId) {
            throw new UnsupportedOperationException("planning asks no catalog");
        }

        @Override
        public void reportDamage(Stripe stripe, int chunk, Holder holder, Damage damage) {
            throw new UnsupportedOperationException("planning meets no damage");
        }
    }

    @Param
    public Case read;

    private StripeReader reader;
    private Stripe stripe;

    public static void main(String[] arguments) throws RunnerException {
        Table table = new Table("Read", "Strategy", "Planning, microseconds");
        var options = new OptionsBuilder().include(ReadPlanning.class.getName()).verbosity(VerboseMode.SILENT);
        for (RunResult result : new Runner(options.build()).run()) {
            ReadPlanning sample = new ReadPlanning();
            sample.read = Case.valueOf(result.getParams().getParam("read"));
            sample.setUp();
            table.row(
                    sample.read,
                    sample.plan().strategy(),
                    result.getPrimaryResult().getScore());
        }
        table.print();
    }

    @Setup
    public void setUp() {
        List<NodeConfig> nodes = Topology.ofRackSizes(3, 3, 3).nodes();
        boolean uneven = read.prefer == ReadsConfig.Preference.SPEED;
        Topology topology = new Topology(IntStream.range(0, nodes.size())
                .mapToObj(i -> withNetwork(nodes.get(i), Rate.megabits(uneven ? 100 * (1 + i % 8) : 100)))
                .toList());
        Stripe.Builder record = Stripe.newBuilder()
                .setId(1)
                .setCode(CodeSpec.newBuilder().setData(6).setParity(3))
                .setCellBytes(CELL)
                .setDataBytes(6L * CELL)
                .setChunkBytes(CELL);
        for (NodeId node : topology.nodeIds()) {
            record.addChunks(Chunk.newBuilder().addHolders(Holder.newBuilder().setNode(node.value())));
        }
        stripe = record.build();
        reader = new StripeReader(
                new ChunkClient(unused(Transport.class)),
                unused(PlanRunner.class),
                new EgPlanner(new ReadsConfig(read.prefer)),
                new PeerCosts(GATEWAY, () -> topology, System::nanoTime),
                new View(read.degraded ? nodes.get(LOST_CHUNK).id().value() : ""),
                new BufferBudget(1),
                ByteBufAllocator.DEFAULT,
                Kernel.scalar());
    }

    @Benchmark
    public ReadExplanation plan() {
        return reader.explain(stripe, read.bytes > CELL ? 0 : (long) LOST_CHUNK * CELL, read.bytes)
                .orElseThrow();
    }

    private static NodeConfig withNetwork(NodeConfig node, Rate rate) {
        return new NodeConfig(
                node.id(), node.rack(), node.host(), node.port(), node.data(), Optional.of(rate), node.disk());
    }

    private static <T> T unused(Class<T> type) {
        return type.cast(Proxy.newProxyInstance(type.getClassLoader(), new Class<?>[] {type}, (_, _, _) -> {
            throw new UnsupportedOperationException("planning does no I/O");
        }));
    }
}
