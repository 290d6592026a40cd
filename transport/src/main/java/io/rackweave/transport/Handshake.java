package io.rackweave.transport;

import io.netty.buffer.ByteBuf;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFutureListener;
import io.netty.channel.ChannelHandlerContext;
import io.netty.handler.codec.ByteToMessageDecoder;
import io.netty.handler.ssl.SslHandler;
import io.netty.handler.ssl.SslHandshakeCompletionEvent;
import io.rackweave.config.NodeId;
import java.io.IOException;
import java.security.cert.CertificateException;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import javax.net.ssl.SSLException;
import org.jspecify.annotations.Nullable;

/**
 * Takes a new socket through TLS and the greetings. Unencrypted lanes authenticate the same way and drop TLS
 * afterwards, so there is one way in.
 */
final class Handshake extends ByteToMessageDecoder {
    /** Hears, on the event loop, exactly one of the two. */
    interface Outcome {
        void established(
                Channel channel, NodeId peer, Greeting theirs, boolean encrypted, FrameSeal.@Nullable Pair seals);

        /** {@code refused} tells a disagreement, which an operator must fix, from a socket that just broke. */
        void failed(String reason, boolean refused);
    }

    private static final Duration TIMEOUT = Duration.ofSeconds(10);

    private final SslHandler tls;
    private final Greeting ours;
    private final @Nullable NodeId wanted;
    private final Outcome outcome;
    private @Nullable Future<?> deadline;
    private boolean over;

    private Handshake(SslHandler tls, Greeting ours, @Nullable NodeId wanted, Outcome outcome) {
        this.tls = tls;
        this.ours = ours;
        this.wanted = wanted;
        this.outcome = outcome;
    }

    /** {@code wanted} is the node that was dialled, or null on an accepted socket. */
    static void begin(Channel channel, NodeIdentity identity, Greeting ours, @Nullable NodeId wanted, Outcome outcome) {
        SslHandler tls = identity.newHandler(channel.alloc(), wanted != null);
        tls.setHandshakeTimeoutMillis(0);
        tls.setCloseNotifyFlushTimeoutMillis(100);
        channel.pipeline().addLast(tls, new Handshake(tls, ours, wanted, outcome));
    }

    @Override
    public void handlerAdded(ChannelHandlerContext context) {
        deadline = context.executor()
                .schedule(
                        () -> fail(context, "no handshake within " + TIMEOUT.toSeconds() + " s", false),
                        TIMEOUT.toNanos(),
                        TimeUnit.NANOSECONDS);
    }

    @Override
    protected void handlerRemoved0(ChannelHandlerContext context) {
        if (deadline != null) deadline.cancel(false);
    }

    @Override
    public void userEventTriggered(ChannelHandlerContext context, Object event) throws IOException {
        if (!(event instanceof SslHandshakeCompletionEvent completion)) return;
        if (!completion.isSuccess()) {
            exceptionCaught(context, completion.cause());
        } else if (wanted != null) {
            NodeId reached = NodeIdentity.peerOf(tls);
            if (reached.equals(wanted))
                context.writeAndFlush(ours.encode()).addListener(ChannelFutureListener.CLOSE_ON_FAILURE);
            else fail(context, "node " + reached + " answers at its address; check the hosts and ports", true);
        }
    }

    @Override
    protected void decode(ChannelHandlerContext context, ByteBuf in, List<Object> out) throws IOException {
        if (over) {
            in.skipBytes(in.readableBytes());
            return;
        }
        Greeting theirs = Greeting.decode(in);
        if (theirs == null) return;
        NodeId peer = NodeIdentity.peerOf(tls);
        Greeting verdict = theirs;
        if (wanted == null) {
            verdict = ours.answer(theirs);
            context.writeAndFlush(verdict.encode()).addListener(ChannelFutureListener.CLOSE_ON_FAILURE);
        }
        if (!verdict.refusal().isEmpty()) {
            fail(context, verdict.refusal(), true);
            return;
        }
        boolean encrypted = verdict.encrypted() || ours.encrypted();
        FrameSeal.Pair seals = encrypted ? null : ours.sealsWith(theirs);
        over = true;
        // Safe at this point: neither end sends again until the dialler has read the listener's greeting.
        if (!encrypted) context.pipeline().remove(tls);
        outcome.established(context.channel(), peer, theirs, encrypted, seals);
        context.pipeline().remove(this);
    }

    @Override
    public void channelInactive(ChannelHandlerContext context) throws Exception {
        super.channelInactive(context);
        fail(context, "the connection closed during the handshake", false);
    }

    @Override
    public void exceptionCaught(ChannelHandlerContext context, Throwable failure) {
        String reason = Failures.describe(failure);
        boolean refused = false;
        for (Throwable cause = failure; cause != null; cause = cause.getCause()) {
            if (cause instanceof CertificateException) {
                fail(context, Failures.describe(cause), true);
                return;
            }
            if (cause instanceof SSLException) {
                refused = true;
                reason = "TLS failed; is it a node with the same cluster secret? (" + Failures.describe(cause) + ")";
            }
        }
        fail(context, reason, refused);
    }

    private void fail(ChannelHandlerContext context, String reason, boolean refused) {
        if (over) return;
        over = true;
        outcome.failed(reason, refused);
        var _ = context.close();
    }
}
