package io.rackweave.transport;

import com.google.protobuf.MessageLite;
import io.rackweave.transport.PeerException.Kind;
import java.io.IOException;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The handler's end of a call or stream. Handlers are never interrupted: that would close the files they use. */
final class Incoming implements Exchange {
    /** A handler with its types hidden. It does not release the payload. */
    @FunctionalInterface
    interface Service {
        Parcel<? extends MessageLite> serve(Caller caller, Frame request, PeerStream stream) throws IOException;
    }

    /** A {@link Transport.Shortcut} with its types hidden. */
    @FunctionalInterface
    interface Shortcut {
        Shortcut NONE = (_, _) -> null;

        @Nullable
        CompletableFuture<? extends Parcel<? extends MessageLite>> start(Caller caller, Frame request)
                throws IOException;
    }

    private static final Logger LOG = LoggerFactory.getLogger(Incoming.class);

    private final Session session;
    private final Frame request;
    private final StreamEnd stream;
    private volatile boolean abandoned;

    Incoming(Session session, Frame request) {
        this.session = session;
        this.request = request;
        this.stream = new StreamEnd(session, request.purpose(), request.id(), request.number(), this::giveUp);
    }

    /** Null if the handler must run. */
    @Nullable
    CompletableFuture<? extends Parcel<? extends MessageLite>> attempt(Shortcut shortcut) {
        try {
            return shortcut.start(new Caller(session.peer(), request.purpose()), request);
        } catch (IOException | RuntimeException | Error e) {
            return CompletableFuture.failedFuture(e);
        }
    }

    /** Spares a handler the work for a caller that has gone. */
    Service unlessAbandoned(Service service) {
        return (caller, call, peerStream) -> {
            if (abandoned) throw new IOException("given up before it started");
            return service.serve(caller, call, peerStream);
        };
    }

    /** Runs the handler, and returns the frame that ends the exchange. */
    Frame run(Service service) {
        try {
            Parcel<? extends MessageLite> reply =
                    service.serve(new Caller(session.peer(), request.purpose()), request, stream);
            byte[] message = reply.message().toByteArray();
            String fault = Frame.sizeFault(message.length, reply.payload().readableBytes());
            if (fault == null) {
                return new Frame(Frame.Type.REPLY, request.purpose(), request.id(), 0, 0, message, reply.payload());
            }
            reply.close();
            return failure(Frame.FAILED, fault);
        } catch (IOException e) {
            return failure(Frame.FAILED, Failures.describe(e));
        } catch (RuntimeException | Error e) {
            LOG.error("A handler failed on a request from node {}", session.peer(), e);
            return failure(Frame.FAILED, Failures.describe(e));
        } finally {
            request.release();
            if (request.type() == Frame.Type.OPEN) {
                stream.fail(new PeerException(session.peer(), Kind.CANCELLED, "the stream's handler has returned"));
            }
        }
    }

    /** Sends the last frame, unless the exchange has already ended. */
    void answer(Frame last) {
        if (!session.remove(request.id())) {
            last.release();
        } else if (!session.link().send(last)) {
            session.link().send(failure(Frame.FAILED, "too many bytes of replies already wait to be sent"));
        }
    }

    @Override
    public void accept(Frame frame) {
        if (frame.type() != Frame.Type.CANCEL) {
            // A call's handler has no stream, so nothing would ever take or release the frame.
            if (request.type() == Frame.Type.OPEN) stream.accept(frame);
            else frame.release();
            return;
        }
        frame.release();
        session.remove(request.id());
        abort(new PeerException(session.peer(), Kind.CANCELLED, "it cancelled the stream"));
    }

    @Override
    public void abort(PeerException cause) {
        abandoned = true;
        stream.fail(cause);
    }

    private void giveUp(PeerException cause) {
        abort(cause);
        answer(failure(cause.kind() == Kind.TIMED_OUT ? Frame.TIMED_OUT : Frame.FAILED, Failures.describe(cause)));
    }

    private Frame failure(long code, String reason) {
        return Frame.failure(request.purpose(), request.id(), code, reason);
    }
}
