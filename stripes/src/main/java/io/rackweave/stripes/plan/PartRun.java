package io.rackweave.stripes.plan;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufAllocator;
import io.rackweave.config.NodeId;
import io.rackweave.ec.Kernel;
import io.rackweave.stripes.plan.PlanException.Reason;
import io.rackweave.stripes.plan.proto.Feed;
import io.rackweave.stripes.plan.proto.FeedDrained;
import io.rackweave.stripes.plan.proto.Part;
import io.rackweave.stripes.plan.proto.PartReport;
import io.rackweave.transport.OutgoingStream;
import io.rackweave.transport.PeerStream;
import io.rackweave.transport.Purpose;
import io.rackweave.transport.Transport;
import java.io.IOException;
import java.time.Duration;
import java.util.List;

/** One node's side of one run. It ends when its work is done, when anything fails, or when the caller goes quiet. */
final class PartRun {
    /** What all parts on a node share. */
    record Tools(Transport transport, LocalChunks chunks, Kernel kernel, ByteBufAllocator allocator, Feeds feeds) {}

    private final Tools tools;
    private final NodeId caller;
    private final Part part;
    private final PeerStream control;
    private final Duration patience;
    private final Crew crew;
    private final Mark admitted;
    private final List<Outlet> outlets;

    PartRun(Tools tools, NodeId caller, Part part, PeerStream control, SliceSink delivery) {
        this.tools = tools;
        this.caller = caller;
        this.part = part;
        this.control = control;
        this.patience = Duration.ofMillis(part.getPatienceMillis());
        this.crew = new Crew(tools.transport.self());
        this.admitted = new Mark(part.getAdmitted());
        this.outlets = part.getSinksList().stream()
                .map(sink -> new Outlet(crew, part, sink, tools.chunks, delivery))
                .toList();
    }

    PartReport run() {
        for (int route = 0; route < part.getLegsCount(); route++) {
            if (part.getLegs(route).getSumsCount() > 0 && slicing().first(route) < part.getLength()) {
                crew.add(new LegWorker(this, route, part.getLegs(route).getSumsList())::run);
            }
        }
        crew.start();
        Thread.ofVirtual().name("plan-listen").start(this::listen);
        try {
            while (!crew.await(Beats.period(patience), patience)) {
                Beats.send(control, outlets.isEmpty() ? 0 : outlets.getFirst().bytesDone());
            }
            return PartReport.newBuilder()
                    .addAllDisks(outlets.stream().map(Outlet::disk).toList())
                    .build();
        } catch (PlanException e) {
            return PartReport.newBuilder().setFault(e.toFault()).build();
        } catch (IOException | InterruptedException e) {
            return PartReport.newBuilder().setFault(abandon(e).toFault()).build();
        }
    }

    Slicing slicing() {
        return Slicing.of(part);
    }

    Kernel kernel() {
        return tools.kernel;
    }

    ByteBufAllocator allocator() {
        return tools.allocator;
    }

    ReadAhead readAhead(int route, int source) {
        return new ReadAhead(
                crew,
                slicing(),
                route,
                (position, bytes) -> tools.chunks.read(
                        part.getStripe(), part.getSources(source), part.getOffset() + position, bytes));
    }

    OutgoingStream<FeedDrained> openFeed(int route, int step, NodeId to) {
        return tools.transport.open(to, Feeds.METHOD, Purpose.valueOf(part.getPurpose()), feed(route, step), patience);
    }

    Feeds.Inlet claimFeed(int route, int step) {
        return tools.feeds.claim(feed(route, step));
    }

    /** Every node waits here, not only the first, so that no stream stands still while a run is held back. */
    void awaitAdmission(long position) throws InterruptedException {
        admitted.await(position + 1);
    }

    void putOut(int sink, long position, ByteBuf slice) throws IOException, InterruptedException {
        long end = position + slice.readableBytes();
        outlets.get(sink).put(position, slice);
        // A stored chunk reports halfway at the latest, so that the caller can start the next in time.
        long step = part.getSinks(sink).getStore()
                ? Math.clamp(part.getLength() / 2, 1, Conductor.STEP_BYTES)
                : Conductor.STEP_BYTES;
        if (sink == 0 && end < part.getLength() && end / step > position / step) {
            Beats.send(control, end);
        }
    }

    private Feed feed(int route, int step) {
        return Feed.newBuilder()
                .setCaller(caller.value())
                .setRun(part.getRun())
                .setRoute(route)
                .setStep(step)
                .setPatienceMillis(part.getPatienceMillis())
                .build();
    }

    private void listen() {
        try {
            Beats.listen(control, admitted::raiseTo);
        } catch (IOException e) {
            abandon(e);
        }
    }

    private PlanException abandon(Exception cause) {
        var failure = new PlanException(caller, Reason.FAILED, "it gave the run up: " + cause.getMessage());
        crew.fail(failure);
        return failure;
    }
}
