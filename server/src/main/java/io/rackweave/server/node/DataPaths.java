package io.rackweave.server.node;

import io.netty.buffer.ByteBufAllocator;
import io.rackweave.chunkstore.ChunkClient;
import io.rackweave.chunkstore.DiskQueue;
import io.rackweave.log.SmallWrites;
import io.rackweave.metadata.Catalog;
import io.rackweave.repair.planner.LinkSpeeds;
import io.rackweave.repair.read.MeasuredLinks;
import io.rackweave.s3.store.Storage;
import io.rackweave.server.objects.Ciphers;
import io.rackweave.server.objects.ClusterBuckets;
import io.rackweave.server.objects.ClusterObjects;
import io.rackweave.server.objects.ClusterUploads;
import io.rackweave.server.objects.ContentReader;
import io.rackweave.server.objects.ContentWriter;
import io.rackweave.server.objects.ReadPins;
import io.rackweave.server.objects.RewriteScheduler;
import io.rackweave.server.objects.Rewriter;
import io.rackweave.server.objects.Transitions;
import io.rackweave.stripes.Placer;
import io.rackweave.stripes.RepeatedLayouts;
import io.rackweave.stripes.Spools;
import io.rackweave.stripes.StripeWriter;
import io.rackweave.stripes.plan.PlanExecutor;
import io.rackweave.stripes.read.StripeReader;
import java.io.IOException;
import java.time.Duration;

/** The parts of a node that move objects' bytes, wired together. */
final class DataPaths {
    private static final Duration REPORT_DAMAGE_EVERY = Duration.ofSeconds(1);
    private static final Duration REVISE_LAYOUTS_EVERY = Duration.ofSeconds(1);
    private static final Duration SHED_READS_EVERY = Duration.ofSeconds(1);

    final ChunkClient chunks;
    final PlanExecutor plans;
    final MeasuredLinks links;
    final LinkSpeeds speeds;
    final Placer placer;
    final StripeReader stripeReader;
    final StripeWriter stripeWriter;
    final SmallWrites smallWrites;
    final ContentReader contentReader;
    final Storage storage;
    final RewriteScheduler rewrites;

    DataPaths(Membership member, Machine machine, Lifetime lifetime) throws IOException {
        ByteBufAllocator allocator = machine.loops().allocator();
        Catalog catalog = member.catalog;
        DiskQueue firstDisk = member.queueOf(member.firstDirectory());
        chunks = new ChunkClient(member.transport);
        plans = new PlanExecutor(member.transport, member.store, machine.kernel(), allocator, machine.random());
        links = new MeasuredLinks(
                member.health::topology, node -> member.health.lastReport(node).getSlowNodesMap(), System::nanoTime);
        speeds = (from, to) -> links.withinPeerLimits(member.health.topology()).bytesPerSecond(from, to);
        var layouts = new RepeatedLayouts(
                member.health,
                () -> member.config().storageClasses().values(),
                speeds.costs(node -> member.health.topology().rackOf(node)),
                machine.random());
        lifetime.every(REVISE_LAYOUTS_EVERY, "optimising layouts", layouts::revise);
        placer = new Placer(member.health, machine.random(), layouts);

        var view = new ReadersView(member.health, catalog);
        lifetime.every(REPORT_DAMAGE_EVERY, "reporting damage", view::sendReports);
        stripeReader = new StripeReader(
                chunks,
                plans,
                machine.readPlanner().apply(member.config().reads()),
                member.costs,
                view,
                machine.readBuffers(),
                allocator,
                machine.kernel());
        lifetime.every(SHED_READS_EVERY, "shedding stalled reads", stripeReader::shedStalledReads);
        var writer = new StripeWriter(
                placer,
                chunks,
                stripeReader,
                machine.writeBuffers(),
                allocator,
                machine.kernel(),
                new Spools(member.firstDirectory(), machine.files(), firstDisk, allocator, this::isFirstDiskInService));
        stripeWriter = writer;
        member.detector.addListener((node, up) -> {
            if (!up) {
                writer.giveUpOn(node);
            }
        });

        smallWrites = lifetime.own(new SmallWrites(
                new SmallWrites.Parts(
                        member.config(),
                        catalog,
                        member.transport,
                        placer,
                        member.store,
                        stripeReader,
                        machine.kernel(),
                        allocator,
                        machine.clock(),
                        machine.fanOut()),
                new SmallWrites.Classes(member::config, writer),
                member.firstDirectory().resolve("log"),
                machine.files(),
                firstDisk));

        var pins = new ReadPins();
        pins.serveOn(member.transport);
        var ciphers = new Ciphers(member.keys, allocator, machine.random());
        contentReader = new ContentReader(catalog, stripeReader, smallWrites.reader(), pins, ciphers);
        var contentWriter =
                new ContentWriter(member.classes, catalog, stripeWriter, smallWrites.writer(), allocator, ciphers);
        rewrites = new RewriteScheduler(
                new Rewriter(contentReader, contentWriter),
                member.transport,
                member.health,
                machine.clock(),
                machine.random());
        storage = new Storage(
                new ClusterBuckets(catalog),
                new ClusterObjects(
                        catalog,
                        contentReader,
                        contentWriter,
                        new Transitions(contentReader, contentWriter)
                                .shareOver(member.transport, member.health, machine.random())),
                new ClusterUploads(catalog, contentWriter));
    }

    private boolean isFirstDiskInService() {
        return smallWrites.log().fault().isEmpty();
    }
}
