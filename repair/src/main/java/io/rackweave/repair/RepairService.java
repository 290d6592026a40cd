package io.rackweave.repair;

import io.netty.buffer.ByteBufAllocator;
import io.rackweave.chunkstore.ChunkClient;
import io.rackweave.chunkstore.ChunkStore;
import io.rackweave.config.NodeId;
import io.rackweave.ec.Kernel;
import io.rackweave.metadata.Catalog;
import io.rackweave.repair.jobs.DutyCycle;
import io.rackweave.repair.jobs.JobKind;
import io.rackweave.repair.jobs.JobOutcome;
import io.rackweave.repair.jobs.JobRunner;
import io.rackweave.repair.jobs.Jobs;
import io.rackweave.repair.planner.LinkSpeeds;
import io.rackweave.repair.planner.RepairPlanner;
import io.rackweave.repair.proto.Wake;
import io.rackweave.repair.recovery.Cluster;
import io.rackweave.repair.recovery.Recovery;
import io.rackweave.repair.recovery.Reencoding;
import io.rackweave.repair.recovery.SalvageWorker;
import io.rackweave.repair.recovery.StripeIndex;
import io.rackweave.repair.recovery.Tools;
import io.rackweave.repair.recovery.Watch;
import io.rackweave.repair.scrub.Scrub;
import io.rackweave.repair.scrub.Signer;
import io.rackweave.stripes.StripeClaims;
import io.rackweave.stripes.plan.PlanRunner;
import io.rackweave.transport.Method;
import io.rackweave.transport.Parcel;
import io.rackweave.transport.Purpose;
import io.rackweave.transport.Ticker;
import io.rackweave.transport.Transport;
import java.io.IOException;
import java.time.Duration;
import java.time.InstantSource;
import java.util.Optional;
import java.util.function.BooleanSupplier;
import java.util.function.Supplier;
import java.util.random.RandomGenerator;

/** Every node helps with repair and scrub and can steer jobs; the one that leads also runs them. */
public final class RepairService implements AutoCloseable {
    private static final Method<Wake, Wake> WAKE = new Method<>("jobs.wake", Wake.parser(), Wake.parser());
    private static final Duration WAKE_TIMEOUT = Duration.ofSeconds(2);

    /** Who leads the catalog. */
    public record Leadership(BooleanSupplier isSelf, Supplier<Optional<NodeId>> leader) {}

    /** The ways in which this node gets at chunks. */
    public record Storage(
            Transport transport,
            ChunkStore store,
            Kernel kernel,
            PlanRunner plans,
            Reencoding.Rewriter rewriter,
            ByteBufAllocator allocator) {
        public Storage(
                Transport transport, ChunkStore store, Kernel kernel, PlanRunner plans, Reencoding.Rewriter rewriter) {
            this(transport, store, kernel, plans, rewriter, ByteBufAllocator.DEFAULT);
        }
    }

    /** What decisions are drawn from. The random generator must be thread-safe. */
    public record Sources(
            RepairPlanner.Factory planners,
            LinkSpeeds speeds,
            InstantSource clock,
            Ticker ticker,
            RandomGenerator random) {}

    private final Transport transport;
    private final Tools tools;
    private final Leadership leadership;
    private final InstantSource clock;
    private final StripeClaims claims = new StripeClaims();
    private final Jobs jobs;
    private final JobRunner runner;
    private final Recovery recovery;
    private final Scrub scrub;
    private final Watch watch;

    /** Starts serving on the transport, but runs no job before {@link #start}. */
    public RepairService(Catalog catalog, Cluster cluster, Leadership leadership, Storage storage, Sources sources) {
        this.transport = storage.transport;
        this.leadership = leadership;
        this.clock = sources.clock;
        tools = new Tools(
                cluster,
                catalog,
                new ChunkClient(transport),
                storage.plans,
                new Reencoding(transport, catalog, cluster, storage.rewriter),
                sources.planners,
                sources.speeds,
                claims,
                sources.ticker,
                sources.random,
                new SalvageWorker(transport, catalog, cluster, storage.kernel, storage.allocator));
        jobs = new Jobs(catalog, this::wakeLeader);
        var dutyCycle = new DutyCycle(
                () -> DutyCycle.load(
                        cluster.requestsAtWork(),
                        cluster.config().topology().nodes().size()),
                sources.ticker);
        runner = new JobRunner(jobs, leadership.isSelf, dutyCycle, sources.ticker);
        recovery = new Recovery(tools);
        scrub = new Scrub(transport, cluster, new StripeIndex(catalog), recovery::repair, sources.random);
        watch = new Watch(tools, jobs, clock);
        runner.register(Recovery.RECOVER, recovery::recover);
        runner.register(Recovery.REPAIR, recovery::repair);
        runner.register(Recovery.REENCODE, recovery::reencode);
        runner.register(Scrub.KIND, scrub);
        tools.salvage().serve();
        Signer.serve(transport, storage.store, storage.kernel);
        transport.serve(WAKE, (_, request) -> {
            runner.wake();
            return Parcel.of(request.message());
        });
    }

    /** Adds a kind of job. Every node must know it, as any may come to lead. */
    public void register(String name, JobKind kind) {
        runner.register(name, kind);
    }

    /** Has every scrub check something else first. */
    public void extendScrub(JobKind check) {
        runner.register(Scrub.KIND, job -> {
            JobOutcome checked = check.run(job);
            JobOutcome scrubbed = scrub.run(job);
            return scrubbed.done() && !checked.done() ? checked : scrubbed;
        });
    }

    public void start() {
        runner.start();
    }

    /** Starts the jobs that are due by themselves. To be called on the leader every few seconds, by one thread. */
    public void startDueJobs() throws IOException {
        watch.look();
        scrub.startIfDue(jobs, clock.millis());
    }

    public Cluster cluster() {
        return tools.cluster();
    }

    public Tools tools() {
        return tools;
    }

    public Jobs jobs() {
        return jobs;
    }

    public Scrub scrub() {
        return scrub;
    }

    public Recovery recovery() {
        return recovery;
    }

    public StripeClaims claims() {
        return claims;
    }

    @Override
    public void close() {

        runner.close();
    }

    private void wakeLeader() {
        leadership.leader.get().ifPresent(leader -> {
            var _ = transport
                    .call(leader, WAKE, Purpose.CONTROL, Parcel.of(Wake.getDefaultInstance()), WAKE_TIMEOUT)
                    .thenAccept(Parcel::close);
        });
    }
}
