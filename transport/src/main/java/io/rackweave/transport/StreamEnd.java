package io.rackweave.transport;

import io.netty.buffer.ByteBuf;
import io.rackweave.transport.PeerException.Kind;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.util.ArrayDeque;
import java.util.Queue;
import java.util.concurrent.TimeUnit;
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
        notifyAll();
        return true;
    }

    synchronized void endInput() {
        inputEnded = true;
        notifyAll();
    }

    /** Fails sending now, and receiving once the frames that have arrived are taken. */
    synchronized void failAfterArrived(PeerException cause) {
        if (failure == null) failure = cause;
        notifyAll();
    }

    synchronized void fail(PeerException cause) {
        failAfterArrived(cause);
        for (ByteBuf payload = arrived.poll(); payload != null; payload = arrived.poll()) payload.release();
    }

    PeerException timedOut() {
        return new PeerException(session.peer(), Kind.TIMED_OUT, "a stream stood still for " + patienceMillis + " ms");
    }

    private synchronized boolean absorb(Frame frame) {
        notifyAll();
        if (frame.type() == Frame.Type.DATA && failure == null && arrivedUncredited < WINDOW_BYTES) {
            arrivedUncredited += Frame.weightOf(frame.payload());
            return arrived.add(frame.payload());
        }
        frame.release();
        if (frame.type() == Frame.Type.CREDIT) sentUncredited -= frame.number();
        if (frame.type() == Frame.Type.FINISH) inputEnded = true;
        return frame.type() != Frame.Type.DATA || failure != null;
    }

    private synchronized void takeCredit(long weight) throws IOException {
        long since = System.nanoTime();
        while (true) {
            if (failure != null) throw failure;
            if (outputEndedBecause != null) throw new PeerException(session.peer(), Kind.CANCELLED, outputEndedBecause);
            if (sentUncredited < WINDOW_BYTES) break;
            pause(since);
        }
        sentUncredited += weight;
    }

    private synchronized @Nullable ByteBuf take() throws IOException {
        long since = System.nanoTime();
        while (arrived.isEmpty()) {
            if (failure != null) throw failure;
            if (inputEnded) return null;
            pause(since);
        }
        ByteBuf payload = arrived.remove();
        takenUncredited += Frame.weightOf(payload);
        return payload;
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
        try {
            TimeUnit.NANOSECONDS.timedWait(this, left);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new InterruptedIOException("interrupted while waiting on a stream");
        }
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
