package io.rackweave.stripes.plan;

import io.rackweave.config.NodeId;
import io.rackweave.metadata.proto.Holder;
import io.rackweave.stripes.plan.proto.Part;
import io.rackweave.stripes.plan.proto.PartReport;
import io.rackweave.stripes.plan.proto.Sink;
import io.rackweave.transport.Futures;
import io.rackweave.transport.OutgoingStream;
import io.rackweave.transport.PeerException;
import io.rackweave.transport.Purpose;
import io.rackweave.transport.Transport;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.TimeUnit;

/** The caller's side of one run: starts every node's part at once, paces them, and gathers the outcome. */
final class Conductor {
    /** A paced run is admitted in steps of this size. */
    static final int STEP_BYTES = 512 * 1024;

    /** Admission stays this close to progress, so that a pause or a new rate takes hold in mid-chunk. */
    private static final int LEAD_BYTES = 8 * 1024 * 1024;

    private final Transport transport;
    private final Plan plan;
    private final RunOptions options;
    private final List<OutgoingStream<PartReport>> streams = new ArrayList<>();
    private final Mark admitted = new Mark(0);
    private final Mark reached = new Mark(0);

    private final Blame blame = new Blame();
    private final Set<NodeId> unreported = new HashSet<>();
    private final Set<NodeId> owingOutput = new HashSet<>();
    private final Map<Integer, Holder> stored = new TreeMap<>();

    Conductor(Transport transport, Plan plan, RunOptions options) {
        this.transport = transport;
        this.plan = plan;
        this.options = options;
    }

    List<Holder> run(long id) throws IOException {
        Pace pace = options.pace();
        admitted.raiseTo(pace == null ? plan.length() : Math.min(STEP_BYTES, plan.length()));
        Map<NodeId, Part> parts = Parts.of(
                plan,
                Part.newBuilder()
                        .setRun(id)
                        .setPurpose(options.purpose().name())
                        .setPatienceMillis(Math.clamp(options.patience().toMillis(), 1, Integer.MAX_VALUE))
                        .setAdmitted(admitted.get()));
        if (pace != null) {
            pace.admit(admitted.get());
        }
        unreported.addAll(parts.keySet());
        plan.outputs().forEach(output -> owingOutput.add(output.node()));
        Optional<Thread> pacer = Optional.empty();
        try {
            parts.forEach(this::start);
            if (pace != null && admitted.get() < plan.length()) {
                pacer = Optional.of(Thread.ofVirtual().name("plan-pace").start(() -> admitTheRest(pace)));
            }
            return outcome();
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new InterruptedIOException("the run was cancelled");
        } finally {
            pacer.ifPresent(Thread::interrupt);
            streams.forEach(OutgoingStream::close);
        }
    }

    private void start(NodeId node, Part part) {
        // On the control lane, signs of life do not queue behind slices.
        OutgoingStream<PartReport> stream =
                transport.open(node, PlanExecutor.PART, Purpose.CONTROL, part, options.patience());
        streams.add(stream);
        boolean measuresProgress = node.equals(plan.outputs().getFirst().node());
        Thread.ofVirtual().name("plan-watch").start(() -> {
            try {
                Beats.listen(stream, measuresProgress ? this::progress : _ -> {});
                reported(node, part, Futures.await(stream.finish()));
            } catch (PeerException e) {
                failed(node, PlanException.of(e));
            } catch (IOException | RuntimeException e) {
                failed(node, new PlanException(node, PlanException.Reason.FAILED, e.toString()));
            }
        });
    }

    private void progress(long bytes) {
        reached.raiseTo(bytes);
        Pace pace = options.pace();
        if (pace != null) {
            pace.reached(bytes);
        }
    }

    private void admitTheRest(Pace pace) {
        try {
            for (long done = admitted.get(); done < plan.length(); done = admitted.get()) {
                reached.await(done - LEAD_BYTES);
                long step = Math.min(STEP_BYTES, plan.length() - done);
                pace.admit(step);
                admitted.raiseTo(done + step);
                beat();
            }
        } catch (InterruptedException | InterruptedIOException e) {
            failed(transport.self(), new PlanException(transport.self(), PlanException.Reason.FAILED, e.toString()));
        }
    }

    private void beat() {
        for (OutgoingStream<PartReport> stream : streams) {
            try {
                Beats.send(stream, admitted.get());
            } catch (IOException _) {
                // The part has ended, and its watcher says how.
            }
        }
    }

    private List<Holder> outcome() throws PlanException, InterruptedException {
        long period = Beats.period(options.patience()).toNanos();
        // After an accusation, the accused has two periods to speak for itself.
        int graceLeft = 2;
        while (!awaitEnd(period) && (!accused() || graceLeft-- > 0)) {
            beat();
        }
        synchronized (this) {
            if (owingOutput.isEmpty()) {
                return List.copyOf(stored.values());
            }
            throw blame.verdict().orElseThrow();
        }
    }

    private synchronized boolean accused() {
        return blame.verdict().isPresent();
    }

    private synchronized boolean awaitEnd(long nanos) throws InterruptedException {
        long deadline = System.nanoTime() + nanos;
        while (!owingOutput.isEmpty() && !blame.isSettled() && !unreported.isEmpty()) {
            long left = deadline - System.nanoTime();
            if (left <= 0) {
                return false;
            }
            TimeUnit.NANOSECONDS.timedWait(this, left);
        }
        return true;
    }

    private synchronized void reported(NodeId node, Part part, PartReport report) {
        if (report.hasFault()) {
            failed(node, PlanException.of(report.getFault()));
            return;
        }
        for (int index = 0; index < part.getSinksCount(); index++) {
            Sink sink = part.getSinks(index);
            if (sink.getStore()) {
                stored.put(
                        sink.getOutput(),
                        Holder.newBuilder()
                                .setNode(node.value())
                                .setDisk(report.getDisks(index))
                                .setFile(sink.getFile())
                                .build());
            }
        }
        owingOutput.remove(node);
        unreported.remove(node);
        notifyAll();
    }

    private synchronized void failed(NodeId node, PlanException fault) {
        blame.add(node, fault);
        unreported.remove(node);
        notifyAll();
    }
}
