package io.rackweave.stripes.read;

import io.netty.buffer.ByteBuf;
import io.rackweave.metadata.proto.Stripe;
import io.rackweave.stripes.BufferBudget;
import io.rackweave.stripes.StripeLayout;
import io.rackweave.stripes.read.WindowPlanner.Planned;
import io.rackweave.stripes.read.WindowPlanner.Standing;
import io.rackweave.transport.Alarm;
import io.rackweave.transport.Purpose;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Semaphore;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** A range of a stripe on its way in. It has no thread of its own, and one thread at a time may use it. */
public final class StripeRead implements AutoCloseable {
    static final int READ_AHEAD_BYTES = 4 << 20;
    private static final int MOST_WINDOWS = 8;
    private static final int FEWEST_WINDOWS = 2;
    /** Calls cost more than their bytes on fast links. These bound a window of several rows. */
    private static final int WIDEST_WINDOW_BYTES = 6 << 20;

    private static final int WIDEST_CALL_BYTES = 1 << 20;
    private static final long LONGEST_CALL_NANOS = 100_000_000;

    private static final long SHORTEST_WAIT_NANOS = 10_000_000;
    private static final long LONGEST_WAIT_NANOS = 50_000_000;
    private static final long STALLED_CLIENT_NANOS = 1_000_000_000;

    private record Open(WindowRead read, BufferBudget.Share share) {
        void close() {
            read.close();
            share.close();
        }
    }

    private final ReadContext context;
    private final Fetcher fetcher;
    private final FollowedStripe stripe;
    private final Purpose purpose;
    private final long end;
    private final Semaphore news = new Semaphore(0);
    private final Deque<Open> windows = new ArrayDeque<>(MOST_WINDOWS);
    private final Deque<ByteBuf> ready = new ArrayDeque<>();
    private final ReentrantLock inUse = new ReentrantLock();
    private final Consumer<StripeRead> onClose;
    private BufferBudget.@Nullable Share readyShare;
    private long position;
    private long usedAt;
    private long frugalUpTo;
    private long singleRowsUpTo;
    private boolean closed;

    StripeRead(
            ReadContext context,
            Fetcher fetcher,
            Stripe stripe,
            long offset,
            long length,
            Purpose purpose,
            Consumer<StripeRead> onClose) {
        this.onClose = onClose;
        this.usedAt = context.costs().now();
        this.context = context;
        this.fetcher = fetcher;
        this.purpose = purpose;
        this.position = offset;
        this.end = offset + length;
        this.stripe = new FollowedStripe(context, stripe);
    }

    /**
     * The next bytes, which the caller must release, or null at the end. After an exception the read is closed.
     *
     * @throws TooFewChunksException if the bytes cannot be had now
     * @throws StripeChangedException if the stripe was deleted, or is packed and has moved on
     */
    public @Nullable ByteBuf next() throws IOException {
        inUse.lock();
        try {
            if (closed) {
                throw new IOException("the read of stripe " + stripe.record().getId() + " is closed");
            }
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
        } finally {
            usedAt = context.costs().now();
            inUse.unlock();
        }
    }

    /**
     * Any thread may call this. If the client has stopped taking bytes, gives back every buffer; they are fetched
     * again when it goes on, and at first only a cell at a time.
     */
    void shedIfStalled() {
        if (!inUse.tryLock()) {
            return;
        }
        try {
            if (context.costs().now() - usedAt > STALLED_CLIENT_NANOS) {
                position -= ready.stream().mapToLong(ByteBuf::readableBytes).sum();
                frugalUpTo = position + READ_AHEAD_BYTES;
                dropBuffers();
            }
        } finally {
            inUse.unlock();
        }
    }

    /** Starts as many windows as may be under way, without waiting for anything. */
    void readAhead() {
        while (requestedUpTo() < end
                && position >= frugalUpTo
                && windows.size() < MOST_WINDOWS
                && (windows.size() < FEWEST_WINDOWS || requestedUpTo() - position < READ_AHEAD_BYTES)) {
            if (!wideWindow().map(this::startIfSpare).orElse(false) && !startIfSpare(nextWindow())) {
                return;
            }
        }
    }

    private boolean startIfSpare(Window window) {
        Planned planned = plan(window).orElse(null);
        BufferBudget.Share share = planned == null ? null : context.budget().takeIfSpare(planned.bufferBytes());
        if (planned == null || share == null) {
            return false;
        }
        start(window, planned, share);
        return true;
    }

    /** Only behind another window, so that the first bytes come soon, and only while every holder is known as quick. */
    private Optional<Window> wideWindow() {
        if (windows.isEmpty()
                || requestedUpTo() < singleRowsUpTo
                || context.budget().shareInUse() > 0.5) {
            return Optional.empty();
        }
        StripeLayout layout = StripeLayout.of(stripe.record());
        double quickBytes = LONGEST_CALL_NANOS
                / stripe.planner().slowestByteNanos(windows.getLast().read.window());
        long rows = Math.min(
                WIDEST_WINDOW_BYTES / layout.rowBytes(),
                (long) Math.min(WIDEST_CALL_BYTES, quickBytes) / layout.cellBytes());
        return Window.ofRows(layout, requestedUpTo(), end, rows);
    }

    private long requestedUpTo() {
        return windows.isEmpty() ? position : windows.getLast().read.window().end();
    }

    private Window nextWindow() {
        return Window.first(StripeLayout.of(stripe.record()), requestedUpTo(), end, position < frugalUpTo);
    }

    private Optional<Planned> plan(Window window) {
        List<Source> sources = stripe.planner().sources(window);
        fetcher.probeAvoided(stripe.record(), window.widest(), sources);
        return stripe.planner().plan(window, sources, Standing.LAST_RESORT);
    }

    private void start(Window window, Planned planned, BufferBudget.Share share) {
        Stripe record = stripe.record();
        WindowRead read = new WindowRead(
                context, window, stripe.planner(), request -> fetcher.fetch(record, request, purpose, news::release));
        windows.add(new Open(read, share));
        read.start(planned);
    }

    /** Takes one step towards the next window's bytes. */
    private void advance() throws IOException {
        if (windows.isEmpty()) {
            Window window = nextWindow();
            Optional<Planned> planned = plan(window);
            if (planned.isEmpty()) {
                stripe.renewOrFail();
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
            dropWindows();
            retryInSmallerParts(head.window());
            return;
        }
        windows.forEach(open -> open.read.replaceFailures());
        long now = context.costs().now();
        head.hedge(now);
        awaitNews(Math.clamp((now - head.startedAt()) / 4, SHORTEST_WAIT_NANOS, LONGEST_WAIT_NANOS));
    }

    /** One bad block fails a whole call, though the chunk's other rows and blocks may be sound. */
    private void retryInSmallerParts(Window failed) throws IOException {
        if (failed.rows() > 1) {
            singleRowsUpTo = failed.end();
        } else if (stripe.hasBadBlocks()) {
            salvage(failed);
        } else {
            stripe.renewOrFail();
        }
    }

    private void salvage(Window window) throws IOException {
        WindowSalvage salvage = fetcher.salvage(stripe.record(), window, stripe.planner(), purpose);
        readyShare = context.budget().take(salvage.bufferBytes());
        ready.addAll(salvage.read());
        boolean renewed = stripe.noteFailures(salvage.failures());
        if (!ready.isEmpty()) {
            position = window.end();
            stripe.noteProgress();
        } else if (!renewed) {
            stripe.renewOrFail();
        }
    }

    private void deliver(Open head) {
        ready.addAll(head.read.assemble());
        windows.removeFirst();
        head.read.close();
        readyShare = head.share;
        position = head.read.window().end();
        stripe.noteProgress();
        readAhead();
    }

    private void awaitNews(long nanos) throws InterruptedIOException {
        try (var _ = Alarm.after(nanos, news::release)) {
            news.acquire();
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new InterruptedIOException(
                    "interrupted while reading stripe " + stripe.record().getId());
        }
    }

    /** Returns whether the read starts afresh from a newer record. */
    private boolean noteFailures() throws IOException {
        List<Piece.Outcome.Failed> failures = new ArrayList<>(0);
        for (Open open : windows) {
            failures.addAll(open.read.removeFailures());
        }
        boolean renewed = stripe.noteFailures(failures);
        if (renewed) {
            dropWindows();
        }
        return renewed;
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

    private void dropBuffers() {
        dropWindows();
        ready.forEach(ByteBuf::release);
        ready.clear();
        releaseReadyShare();
    }

    @Override
    public void close() {
        inUse.lock();
        try {
            closed = true;
            dropBuffers();
            onClose.accept(this);
        } finally {
            inUse.unlock();
        }
    }
}
