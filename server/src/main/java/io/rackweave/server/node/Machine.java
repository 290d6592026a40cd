package io.rackweave.server.node;

import io.netty.util.internal.PlatformDependent;
import io.rackweave.chunkstore.FileAccess;
import io.rackweave.config.ReadsConfig;
import io.rackweave.ec.Kernel;
import io.rackweave.log.replicas.FanOut;
import io.rackweave.metadata.raft.StateLogic;
import io.rackweave.repair.planner.CarPlanner;
import io.rackweave.repair.planner.RepairPlanner;
import io.rackweave.repair.read.EgPlanner;
import io.rackweave.stripes.BufferBudget;
import io.rackweave.stripes.read.ReadPlanner;
import io.rackweave.transport.EventLoops;
import io.rackweave.transport.PeerDirectory;
import java.io.UncheckedIOException;
import java.security.SecureRandom;
import java.time.Clock;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import java.util.random.RandomGenerator;

/**
 * What a node runs on, and what the nodes of one JVM share. Tests and benchmarks swap its parts.
 *
 * @param random must be thread-safe and unpredictable
 * @param routes turns the addresses at which peers listen into those that this node dials
 * @param catalogLogic wraps the logic of this node's replica, to delay it; it must not change any result
 */
public record Machine(
        EventLoops loops,
        BufferBudget readBuffers,
        BufferBudget writeBuffers,
        FileAccess files,
        Kernel kernel,
        Clock clock,
        RandomGenerator random,
        Function<ReadsConfig, ReadPlanner> readPlanner,
        RepairPlanner.Factory repairPlanners,
        FanOut fanOut,
        UnaryOperator<PeerDirectory> routes,
        UnaryOperator<StateLogic> catalogLogic)
        implements AutoCloseable {
    /** A machine that runs the catalog's logic as it is. */
    public Machine(
            EventLoops loops,
            BufferBudget readBuffers,
            BufferBudget writeBuffers,
            FileAccess files,
            Kernel kernel,
            Clock clock,
            RandomGenerator random,
            Function<ReadsConfig, ReadPlanner> readPlanner,
            RepairPlanner.Factory repairPlanners,
            FanOut fanOut,
            UnaryOperator<PeerDirectory> routes) {
        this(
                loops,
                readBuffers,
                writeBuffers,
                files,
                kernel,
                clock,
                random,
                readPlanner,
                repairPlanners,
                fanOut,
                routes,
                UnaryOperator.identity());
    }

    /** A machine that reaches its peers at the addresses in the config. */
    public Machine(
            EventLoops loops,
            BufferBudget readBuffers,
            BufferBudget writeBuffers,
            FileAccess files,
            Kernel kernel,
            Clock clock,
            RandomGenerator random,
            Function<ReadsConfig, ReadPlanner> readPlanner,
            RepairPlanner.Factory repairPlanners,
            FanOut fanOut) {
        this(
                loops,
                readBuffers,
                writeBuffers,
                files,
                kernel,
                clock,
                random,
                readPlanner,
                repairPlanners,
                fanOut,
                UnaryOperator.identity());
    }

    public static Machine real() {
        // The other half of direct memory is for sockets, and for what other nodes send here.
        long quarter = PlatformDependent.maxDirectMemory() / 4;
        return new Machine(
                new EventLoops(Math.ceilDiv(Runtime.getRuntime().availableProcessors(), 2)),
                new BufferBudget(quarter),
                new BufferBudget(quarter),
                FileAccess.local(),
                kernelOfThisProcess(),
                Clock.systemUTC(),
                new SecureRandom(),
                EgPlanner::new,
                CarPlanner::new,
                FanOut.BY_RACK);
    }

    private static Kernel kernelOfThisProcess() {
        try {
            return Kernel.best();
        } catch (IllegalArgumentException e) {
            throw new UncheckedIOException(new StartupException(e.getMessage() + "."));
        }
    }

    public Machine with(FileAccess other) {
        return new Machine(
                loops,
                readBuffers,
                writeBuffers,
                other,
                kernel,
                clock,
                random,
                readPlanner,
                repairPlanners,
                fanOut,
                routes,
                catalogLogic);
    }

    public Machine withReadPlanner(Function<ReadsConfig, ReadPlanner> other) {
        return new Machine(
                loops,
                readBuffers,
                writeBuffers,
                files,
                kernel,
                clock,
                random,
                other,
                repairPlanners,
                fanOut,
                routes,
                catalogLogic);
    }

    public Machine withRepairPlanners(RepairPlanner.Factory other) {
        return new Machine(
                loops,
                readBuffers,
                writeBuffers,
                files,
                kernel,
                clock,
                random,
                readPlanner,
                other,
                fanOut,
                routes,
                catalogLogic);
    }

    public Machine withFanOut(FanOut other) {
        return new Machine(
                loops,
                readBuffers,
                writeBuffers,
                files,
                kernel,
                clock,
                random,
                readPlanner,
                repairPlanners,
                other,
                routes,
                catalogLogic);
    }

    public Machine withKernel(Kernel other) {
        return new Machine(
                loops,
                readBuffers,
                writeBuffers,
                files,
                other,
                clock,
                random,
                readPlanner,
                repairPlanners,
                fanOut,
                routes,
                catalogLogic);
    }

    public Machine withClock(Clock other) {
        return new Machine(
                loops,
                readBuffers,
                writeBuffers,
                files,
                kernel,
                other,
                random,
                readPlanner,
                repairPlanners,
                fanOut,
                routes,
                catalogLogic);
    }

    public Machine withRoutes(UnaryOperator<PeerDirectory> other) {
        return new Machine(
                loops,
                readBuffers,
                writeBuffers,
                files,
                kernel,
                clock,
                random,
                readPlanner,
                repairPlanners,
                fanOut,
                other,
                catalogLogic);
    }

    public Machine withCatalogLogic(UnaryOperator<StateLogic> other) {
        return new Machine(
                loops,
                readBuffers,
                writeBuffers,
                files,
                kernel,
                clock,
                random,
                readPlanner,
                repairPlanners,
                fanOut,
                routes,
                other);
    }

    @Override
    public void close() {
        loops.close();
    }
}
