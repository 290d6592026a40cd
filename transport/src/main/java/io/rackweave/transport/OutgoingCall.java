package io.rackweave.transport;

import com.google.protobuf.InvalidProtocolBufferException;
import com.google.protobuf.MessageLite;
import io.rackweave.transport.PeerException.Kind;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;

/** The caller's end of a call. */
final class OutgoingCall<R extends MessageLite> implements Exchange {
    private final Session session;
    private final Method<?, R> method;
    private final Purpose purpose;
    private final long id;
    private final CompletableFuture<Parcel<R>> reply = new CompletableFuture<>();

    OutgoingCall(Session session, Method<?, R> method, Purpose purpose) {
        this.session = session;
        this.method = method;
        this.purpose = purpose;
        this.id = session.nextId();
    }

    CompletableFuture<Parcel<R>> start(Parcel<? extends MessageLite> request, Duration timeout) {
        long nanos = TimeUnit.NANOSECONDS.convert(timeout);
        if (nanos <= 0) {
            request.close();
            expire(timeout);
            return reply;
        }
        byte[] message = request.message().toByteArray();
        session.start(
                this, new Frame(Frame.Type.CALL, purpose, id, Frame.codeOf(method), 0, message, request.payload()));
        if (reply.isDone()) return reply;
        Alarm deadline = Alarm.after(nanos, () -> expire(timeout));
        var _ = reply.handle((_, _) -> {
            session.cancel(id, purpose);
            deadline.close();
            return true;
        });
        return reply;
    }

    private void expire(Duration timeout) {
        // Before the caller hears of it, so that a request that has not left by then never does.
        session.cancel(id, purpose);
        String detail = "no reply to " + method.name() + " within " + timeout.toMillis() + " ms";
        abort(new PeerException(session.peer(), Kind.TIMED_OUT, detail));
    }

    @Override
    public void accept(Frame frame) {
        session.remove(id);
        try {
            if (frame.type() != Frame.Type.REPLY) {
                abort(frame.toException(session.peer(), method));
            } else if (reply.complete(new Parcel<>(method.reply().parseFrom(frame.message()), frame.payload()))) {
                return;
            }
        } catch (InvalidProtocolBufferException e) {
            abort(new PeerException(session.peer(), Kind.FAILED, "unreadable reply to " + method.name()));
        }
        frame.release();
    }

    @Override
    public void abort(PeerException cause) {
        reply.completeExceptionally(cause);
    }
}
