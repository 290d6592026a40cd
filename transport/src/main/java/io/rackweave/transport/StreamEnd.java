package io.rackweave.transport;

import io.netty.buffer.ByteBuf;
import io.rackweave.transport.PeerException.Kind;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** What both ends of a stream share: the frames that have arrived, and the credit for sending more. */
final class StreamEnd implements PeerStream {
    /** A frame of any size may go while less than this is unacknowledged. */
    static final int WINDOW_BYTES = 1 << 20;

    private static final int CREDIT_STEP_BYTES = WINDOW_BYTES / 4;

    private final Session session;
    private final Purpose purpose;
    private final long id;
    private final long patienceMillis;
    private final Consumer<PeerException> giveUp;

    private final Queue<ByteBuf> arrived = new ArrayDeque<>();
    /** They park, since a virtual thread that waits on a monitor needs a third thread to wake it. */
    private final List<Thread> sleepers = new ArrayList<>(1);

    private long sentUncredited;
    private long arrivedUncredited;
    private long takenUncredited;
    private boolean inputEnded;
    private @Nullable String outputEndedBecause;
    private @Nullable PeerException failure;

    /** {@code giveUp} must end the whole exchange; it is called with no lock held. */
    StreamEnd(Session session, Purpose purpose, long id, long patienceMillis, Consumer<PeerException> giveUp) {
        this.session = session;
        this.purpose = purpose;
        this.id = id;
        this.patienceMillis = patienceMillis;
        this.giveUp = giveUp;
    }

    @Override
    public void send(ByteBuf payload) throws IOException {
        var frame = new Frame(Frame.Type.DATA, purpose, id, 0, 0, Frame.NO_MESSAGE, payload);
        try {
            String fault = Frame.sizeFault(0, payload.readableBytes());
            if (fault != null) throw new PeerException(session.peer(), Kind.FAILED, fault);
            takeCredit(frame.weight());
        } catch (IOException e) {
            frame.release();
            throw ended(e);
        }
        session.link().send(frame);
    }

    @Override
    public @Nullable ByteBuf receive() throws IOException {
        ByteBuf payload;
        try {
            payload = take();
        } catch (IOException e) {
            throw ended(e);
        }
        long credit = creditDue();
        if (credit > 0) session.link().send(Frame.signal(Frame.Type.CREDIT, purpose, id, credit));
        return payload;
    }

    /** Takes over a DATA, CREDIT or FINISH frame. */
    void accept(Frame frame) {
        if (!absorb(frame))
            giveUp.accept(new PeerException(session.peer(), Kind.FAILED, "it overran a stream's window"));
    }

    /** True the first time. */
    synchronized boolean endOutput(String because) {
        if (outputEndedBecause != null) return false;
        outputEndedBecause = because;
        wakeAll();
        return true;
    }

    synchronized void endInput() {
        inputEnded = true;
        wakeAll();
    }

    /** Fails sending now, and receiving once the frames that have arrived are taken. */
    synchronized void failAfterArrived(PeerException cause) {
        if (failure == null) failure = cause;
        wakeAll();
    }

    synchronized void fail(PeerException cause) {
        failAfterArrived(cause);
        for (ByteBuf payload = arrived.poll(); payload != null; payload = arrived.poll()) payload.release();
    }

    PeerException timedOut() {
        return new PeerException(session.peer(), Kind.TIMED_OUT, "a stream stood still for " + patienceMillis + " ms");
    }

    private synchronized boolean absorb(Frame frame) {
        wakeAll();
        if (frame.type() == Frame.Type.DATA && failure == null && arrivedUncredited < WINDOW_BYTES) {
            arrivedUncredited += Frame.weightOf(frame.payload());
            return arrived.add(frame.payload());
        }
        frame.release();
        if (frame.type() == Frame.Type.CREDIT) sentUncredited -= frame.number();
        if (frame.type() == Frame.Type.FINISH) inputEnded = true;
        return frame.type() != Frame.Type.DATA || failure != null;
    }

    private void takeCredit(long weight) throws IOException {
        for (long since = System.nanoTime(); ; pause(since)) {
            synchronized (this) {
                if (failure != null) throw failure;
                if (outputEndedBecause != null)
                    throw new PeerException(session.peer(), Kind.CANCELLED, outputEndedBecause);
                if (sentUncredited < WINDOW_BYTES) {
                    sentUncredited += weight;
                    return;
                }
                askToBeWoken();
            }
        }
    }

    private @Nullable ByteBuf take() throws IOException {
        for (long since = System.nanoTime(); ; pause(since)) {
            synchronized (this) {
                ByteBuf payload = arrived.poll();
                if (payload != null) {
                    takenUncredited += Frame.weightOf(payload);
                    return payload;
                }
                if (failure != null) throw failure;
                if (inputEnded) return null;
                askToBeWoken();
            }
        }
    }

    private void askToBeWoken() {
        if (!sleepers.contains(Thread.currentThread())) sleepers.add(Thread.currentThread());
    }

    private void wakeAll() {
        while (!sleepers.isEmpty()) LockSupport.unpark(sleepers.removeLast());
    }

    private synchronized long creditDue() {
        if (takenUncredited < CREDIT_STEP_BYTES || inputEnded || failure != null) return 0;
        long credit = takenUncredited;
        takenUncredited = 0;
        arrivedUncredited -= credit;
        return credit;
    }

    private void pause(long since) throws IOException {
        long left = TimeUnit.MILLISECONDS.toNanos(patienceMillis) - (System.nanoTime() - since);
        if (left <= 0) throw timedOut();
        Thread thread = Thread.currentThread();
        try (var _ = Alarm.after(left, () -> LockSupport.unpark(thread))) {
            LockSupport.park(this);
        }
        if (thread.isInterrupted()) throw new InterruptedIOException("interrupted while waiting on a stream");
    }

    /** A frame that was not sent must not look like a gap in a good stream, so any failure ends the stream. */
    private IOException ended(IOException cause) {
        if (!(cause instanceof PeerException known)) {
            giveUp.accept(new PeerException(session.peer(), Kind.CANCELLED, Failures.describe(cause)));
        } else if (known.kind() != Kind.CANCELLED && !hasFailed()) {
            giveUp.accept(known);
        }
        return cause;
    }

    private synchronized boolean hasFailed() {
        return failure != null;
    }
}
