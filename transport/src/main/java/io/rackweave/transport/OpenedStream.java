package io.rackweave.transport;

import com.google.protobuf.InvalidProtocolBufferException;
import com.google.protobuf.MessageLite;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.rackweave.transport.PeerException.Kind;
import java.io.IOException;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** The opener's end of a stream. */
final class OpenedStream<R extends MessageLite> implements OutgoingStream<R>, Exchange {
    private final Session session;
    private final Method<?, R> method;
    private final Purpose purpose;
    private final long id;
    private final long patienceMillis;

    private final StreamEnd end;
    private final CompletableFuture<R> reply = new CompletableFuture<>();
    private volatile long movedAt;
    private volatile @Nullable Alarm deadline;

    OpenedStream(Session session, Method<?, R> method, Purpose purpose, Duration patience) {
        this.session = session;
        this.method = method;
        this.purpose = purpose;
        this.id = session.nextId();
        this.patienceMillis = Math.max(1, TimeUnit.MILLISECONDS.convert(patience));
        this.end = new StreamEnd(session, purpose, id, patienceMillis, this::abort);
    }

    void start(MessageLite request) {
        var _ = reply.handle((_, _) -> {
            stopDeadline();
            if (reply.isCancelled()) close();
            return true;
        });
        session.start(
                this,
                new Frame(
                        Frame.Type.OPEN,
                        purpose,
                        id,
                        Frame.codeOf(method),
                        patienceMillis,
                        request.toByteArray(),
                        Unpooled.EMPTY_BUFFER));
    }

    @Override
    public void send(ByteBuf frame) throws IOException {
        end.send(frame);
    }

    @Override
    public @Nullable ByteBuf receive() throws IOException {
        return end.receive();
    }

    @Override
    public CompletableFuture<R> finish() {
        if (end.endOutput("the stream was finished") && !reply.isDone()) {
            session.link().send(Frame.signal(Frame.Type.FINISH, purpose, id, 0));
            movedAt = System.nanoTime();
            watchForReply();
        }
        return reply;
    }

    /** Patience runs from the last frame, since a reader may finish first and then receive for a long time. */
    private void watchForReply() {
        long left = TimeUnit.MILLISECONDS.toNanos(patienceMillis) - (System.nanoTime() - movedAt);
        if (left > 0) deadline = Alarm.after(left, this::watchForReply);
        else if (!reply.isDone()) abort(end.timedOut());
        if (reply.isDone()) stopDeadline();
    }

    private void stopDeadline() {
        Alarm pending = deadline;
        if (pending != null) pending.close();
    }

    @Override
    public void close() {
        abort(new PeerException(session.peer(), Kind.CANCELLED, "the stream was closed"));
    }

    @Override
    public void accept(Frame frame) {
        movedAt = System.nanoTime();
        if (frame.type() != Frame.Type.REPLY && frame.type() != Frame.Type.FAIL) {
            end.accept(frame);
            return;
        }
        frame.release();
        session.remove(id);
        session.link().withdraw(id);
        if (frame.type() == Frame.Type.FAIL) {
            PeerException failure = frame.toException(session.peer(), method);
            end.failAfterArrived(failure);
            reply.completeExceptionally(failure);
            return;
        }
        try {
            R answer = method.reply().parseFrom(frame.message());
            end.endOutput("the stream's handler has already answered");
            end.endInput();
            reply.complete(answer);
        } catch (InvalidProtocolBufferException e) {
            abort(new PeerException(session.peer(), Kind.FAILED, "unreadable reply to " + method.name()));
        }
    }

    @Override
    public void abort(PeerException cause) {
        session.cancel(id, purpose);
        end.fail(cause);
        reply.completeExceptionally(cause);
    }
}
