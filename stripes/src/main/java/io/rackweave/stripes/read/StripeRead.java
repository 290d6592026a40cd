package io.rackweave.stripes.read;

import io.netty.buffer.ByteBuf;
import io.rackweave.metadata.proto.Stripe;
import io.rackweave.stripes.BufferBudget;
import io.rackweave.stripes.StripeLayout;
import io.rackweave.stripes.read.WindowPlanner.Planned;
import io.rackweave.stripes.read.WindowPlanner.Standing;
import io.rackweave.transport.Purpose;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import java.util.SequencedSet;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** A range of a stripe on its way in. It has no thread of its own, and one thread at a time may use it. */
public final class StripeRead implements AutoCloseable {
    private static final int READ_AHEAD_BYTES = 4 << 20;
    private static final int MOST_WINDOWS = 8;
    private static final int FEWEST_WINDOWS = 2;
    private static final long SHORTEST_WAIT_NANOS = 10_000_000;
    private static final long LONGEST_WAIT_NANOS = 50_000_000;
    /** A stripe that changes this often with no byte read in between is not going to settle. */
    private static final int MOST_RECORDS_WITHOUT_PROGRESS = 8;

    private static final int FAULTS_REMEMBERED = 16;

    private record Open(WindowRead read, BufferBudget.Share share) {
        void close() {
            read.close();
            share.close();
        }
    }

    private final ReadContext context;
    private final Fetcher fetcher;
    private final Purpose purpose;
    private final long end;
    private final Semaphore news = new Semaphore(0);
    private final Deque<Open> windows = new ArrayDeque<>(MOST_WINDOWS);
    private final Deque<ByteBuf> ready = new ArrayDeque<>();
    private final SequencedSet<String> faults = new LinkedHashSet<>();
    private BufferBudget.@Nullable Share readyShare;
    private Stripe stripe;
    private Assembler assembler;
    private WindowPlanner planner;
    private long position;
    private int recordsWithoutProgress;
    private boolean looksOutdated;
    private boolean closed;

    StripeRead(ReadContext context, Fetcher fetcher, Stripe stripe, long offset, long length, Purpose purpose) {
        this.context = context;
        this.fetcher = fetcher;
        this.purpose = purpose;
        this.position = offset;
        this.end = offset + length;
        this.stripe = stripe;
        this.assembler = context.assembler(stripe);
        this.planner = new WindowPlanner(context, stripe, assembler);
    }

    /**
     * The next bytes, which the caller must release, or null at the end. After an exception the read is closed.
     *
     * @throws TooFewChunksException if the bytes cannot be had now
     * @throws StripeChangedException if the stripe was deleted, or is packed and has moved on
     */
    public @Nullable ByteBuf next() throws IOException {
        if (closed) {
            throw new IOException("the read of stripe " + stripe.getId() + " is closed");
        }
        try {
            while (ready.isEmpty()) {
                releaseReadyShare();
                if (position == end) {
                    return null;
                }
                advance();
            }
            return ready.poll();
        } catch (IOException | RuntimeException | Error e) {
            close();
            throw e;
        }
    }

    /** Starts as many windows as may be under way, without waiting for anything. */
    void readAhead() {
        while (requestedUpTo() < end
                && windows.size() < MOST_WINDOWS
                && (windows.size() < FEWEST_WINDOWS || requestedUpTo() - position < READ_AHEAD_BYTES)) {
            Window window = nextWindow();
            Planned planned = plan(window).orElse(null);
            BufferBudget.Share share = planned == null ? null : context.budget().takeIfSpare(planned.bufferBytes());
            if (planned == null || share == null) {
                return;
            }
            start(window, planned, share);
        }
    }

    private long requestedUpTo() {
        return windows.isEmpty() ? position : windows.getLast().read.window().end();
    }

    private Window nextWindow() {
        return Window.first(StripeLayout.of(stripe), requestedUpTo(), end);
    }

    private Optional<Planned> plan(Window window) {
        List<Source> sources = planner.sources(window);
        fetcher.probeAvoided(stripe, window.widest(), sources);
        return planner.plan(window, List.of(), sources, Standing.LAST_RESORT);
    }

    private void start(Window window, Planned planned, BufferBudget.Share share) {
        Stripe record = stripe;
        WindowRead read = new WindowRead(
                context, window, planner, assembler, request -> fetcher.fetch(record, request, purpose, news::release));
        windows.add(new Open(read, share));
        read.start(planned);
    }

    /** Takes one step towards the next window's bytes. */
    private void advance() throws IOException {
        if (windows.isEmpty()) {
            Window window = nextWindow();
            Optional<Planned> planned = plan(window);
            if (planned.isEmpty()) {
                renewOrFail();
                return;
            }
            start(window, planned.get(), context.budget().take(planned.get().bufferBytes()));
            readAhead();
        }
        news.drainPermits();
        if (noteFailures()) {
            return;
        }
        WindowRead head = windows.getFirst().read;
        if (head.isComplete()) {
            deliver(windows.getFirst());
            return;
        }
        if (!head.replaceFailures()) {
            renewOrFail();
            return;
        }
        windows.forEach(open -> open.read.replaceFailures());
        long now = context.costs().now();
        head.hedge(now);
        awaitNews(Math.clamp((now - head.startedAt()) / 4, SHORTEST_WAIT_NANOS, LONGEST_WAIT_NANOS));
    }

    private void deliver(Open head) {
        ready.addAll(head.read.assemble());
        windows.removeFirst();
        head.read.close();
        readyShare = head.share;
        position = head.read.window().end();
        recordsWithoutProgress = 0;
        readAhead();
    }

    private void awaitNews(long nanos) throws InterruptedIOException {
        try {
            var _ = news.tryAcquire(nanos, TimeUnit.NANOSECONDS);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new InterruptedIOException("interrupted while reading stripe " + stripe.getId());
        }
    }

    /** Returns whether the read starts afresh from a newer record. */
    private boolean noteFailures() throws IOException {
        List<Piece.Outcome.Failed> failures = new ArrayList<>(0);
        for (Open open : windows) {
            failures.addAll(open.read.removeFailures());
        }
        boolean moved = false;
        for (Piece.Outcome.Failed failure : failures) {
            moved |= failure.fault() == Piece.Fault.MISSING || failure.fault() == Piece.Fault.STALE;
            faults.add(failure.detail());
            if (faults.size() > FAULTS_REMEMBERED) {
                faults.removeFirst();
            }
        }
        if (moved && !looksOutdated) {
            looksOutdated = true;
            if (!stripe.getPacked() && renewQuietly()) {
                return true;
            }
        }
        failures.forEach(this::blame);
        return false;
    }

    private void blame(Piece.Outcome.Failed failure) {
        for (Source culprit : failure.culprits()) {
            boolean isNews = planner.shun(culprit.holder());
            if (isNews && failure.fault() == Piece.Fault.MISSING) {
                context.view().reportDamage(stripe, culprit.chunk(), culprit.holder(), ClusterView.Damage.MISSING);
            } else if (isNews && failure.fault() == Piece.Fault.CORRUPT) {
                context.view().reportDamage(stripe, culprit.chunk(), culprit.holder(), ClusterView.Damage.CORRUPT);
            }
        }
    }

    /** The chunks that remain may well suffice, so a catalog that does not answer is no reason to fail yet. */
    private boolean renewQuietly() throws InterruptedIOException {
        try {
            return context.view()
                    .currentRecord(stripe.getId())
                    .filter(this::adopt)
                    .isPresent();
        } catch (InterruptedIOException e) {
            throw e;
        } catch (IOException e) {
            faults.add("the catalog: " + e.getMessage());
            return false;
        }
    }

    private void renewOrFail() throws IOException {
        if (stripe.getPacked() && looksOutdated) {
            throw new StripeChangedException(stripe.getId());
        }
        if (!stripe.getPacked()) {
            Stripe current = context.view()
                    .currentRecord(stripe.getId())
                    .orElseThrow(() -> new StripeChangedException(stripe.getId()));
            if (adopt(current)) {
                return;
            }
        }
        throw new TooFewChunksException(stripe.getId(), faults);
    }

    /** Drops all that was fetched under the old record, so that nothing is decoded across epochs. */
    private boolean adopt(Stripe current) {
        if (current.equals(stripe)
                || current.getDataBytes() != stripe.getDataBytes()
                || ++recordsWithoutProgress > MOST_RECORDS_WITHOUT_PROGRESS) {
            return false;
        }
        dropWindows();
        stripe = current;
        assembler = context.assembler(current);
        planner = new WindowPlanner(context, current, assembler);
        looksOutdated = false;
        faults.clear();
        return true;
    }

    private void dropWindows() {
        windows.forEach(Open::close);
        windows.clear();
    }

    private void releaseReadyShare() {
        if (readyShare != null) {
            readyShare.close();
            readyShare = null;
        }
    }

    @Override
    public void close() {
        closed = true;
        dropWindows();
        ready.forEach(ByteBuf::release);
        ready.clear();
        releaseReadyShare();
    }
}
