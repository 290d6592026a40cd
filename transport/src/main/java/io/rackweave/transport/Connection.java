package io.rackweave.transport;

import io.netty.buffer.ByteBuf;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.RecvByteBufAllocator;
import io.rackweave.config.NodeId;
import java.io.IOException;
import java.net.ProtocolException;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A session's socket. It takes frames from the start, and sends them once a channel is attached. */
final class Connection extends ChannelInboundHandlerAdapter implements Link {
    /** How often {@link #checkLiveness} runs within the longest silence allowed. */
    static final int CHECKS_PER_SILENCE = 5;

    private static final long BEHIND_BYTES = 4 << 20;
    private static final Logger LOG = LoggerFactory.getLogger(Connection.class);

    private record Attached(
            Channel channel, FrameReader reader, FrameWriter writer, boolean encrypted, boolean crossRack) {}

    private final Session session;
    private final Outbox outbox;
    private final KeyWear wear;
    private final Traffic traffic;
    private final boolean dialled;
    private final Consumer<Connection> onClose;
    private final AtomicBoolean drainScheduled = new AtomicBoolean();
    private final AtomicBoolean closed = new AtomicBoolean();
    private final AtomicInteger silentChecks = new AtomicInteger();
    private volatile @Nullable Attached attached;
    /** The last bytes that this end saw went from the dialler to the listener. */
    private volatile boolean unanswered;

    /** {@code acceptor} is null at the end that dials. */
    Connection(
            NodeId peer,
            Session.@Nullable Acceptor acceptor,
            TransportSettings settings,
            Traffic traffic,
            Consumer<Connection> onClose) {
        this.session = new Session(peer, this, acceptor);
        this.outbox = new Outbox(settings.maxBacklogBytes());
        this.wear = new KeyWear(settings.maxBytesPerKey());
        this.traffic = traffic;
        this.dialled = acceptor == null;
        this.onClose = onClose;
    }

    Session session() {
        return session;
    }

    KeyWear wear() {
        return wear;
    }

    boolean wasEstablished() {
        return attached != null;
    }

    void attach(Channel channel, boolean encrypted, FrameSeal.@Nullable Pair seals, boolean crossRack) {
        var reader = new FrameReader(channel.alloc(), !encrypted, seals == null ? null : seals.incoming());
        RecvByteBufAllocator buffers = channel.config().getRecvByteBufAllocator();
        if (!encrypted && buffers instanceof ReceiveBuffers own) own.fillPayloadsOf(reader);
        attached = new Attached(
                channel,
                reader,
                new FrameWriter(channel, !encrypted, seals == null ? null : seals.outgoing()),
                encrypted,
                crossRack);
        channel.pipeline().addLast(this);
        if (closed.get()) hangUp(channel);
        else scheduleDrain();
    }

    @Override
    public boolean send(Frame frame) {
        if (!outbox.offer(frame)) return false;
        scheduleDrain();
        return true;
    }

    @Override
    public boolean withdraw(long id) {
        return outbox.withdraw(id);
    }

    @Override
    public boolean isBehind() {
        return outbox.backlogBytes() > BEHIND_BYTES;
    }

    void close(String reason) {
        if (closed.getAndSet(true)) return;
        // First, so that a caller who retries at once gets a new connection.
        onClose.accept(this);
        outbox.close();
        session.close(reason);
        Attached socket = attached;
        if (socket != null) hangUp(socket.channel());
    }

    private static void hangUp(Channel channel) {
        if (!channel.isOpen()) return;
        var _ = channel.close();
    }

    /**
     * A listener that owes something gives a sign of life, and a dialler that gets none hangs up. An idle connection
     * costs nothing. Counting checks rather than time keeps this process's own pause from counting against the peer.
     */
    void checkLiveness() {
        if (attached == null || (!unanswered && session.isIdle())) return;
        if (!dialled) {
            if (outbox.isEmpty()) send(Frame.signal(Frame.Type.CREDIT, Purpose.CONTROL, 0, 0));
        } else if (silentChecks.incrementAndGet() > CHECKS_PER_SILENCE) {
            close("the connection went silent");
        }
    }

    /** Closes it once its keys are worn and it is no longer needed. To be called regularly. */
    void closeIfWorn() {
        boolean due = dialled ? wear.isRetired() && isQuiet() : wear.listenerHangsUp(isQuiet());
        if (due) close("the connection was closed to renew its keys");
    }

    private boolean isQuiet() {
        return session.isIdle() && outbox.isEmpty() && (dialled || !unanswered);
    }

    /** Frames that are offered before the task runs share its one flush. */
    private void scheduleDrain() {
        Attached socket = attached;
        if (socket == null || closed.get() || drainScheduled.getAndSet(true)) return;
        try {
            socket.channel().eventLoop().execute(() -> drain(socket));
        } catch (RejectedExecutionException e) {
            close("the network threads have stopped");
        }
    }

    private void drain(Attached socket) {
        drainScheduled.set(false);
        try {
            for (long room = socket.channel().bytesBeforeUnwritable(); room > 0; ) {
                Frame frame = outbox.poll();
                if (frame == null) break;
                if (socket.encrypted()) wear.count(frame);
                int bytes = socket.writer().write(frame);
                traffic.count(frame.purpose(), socket.crossRack(), bytes);
                room -= bytes;
                unanswered = dialled;
            }
        } catch (RuntimeException | OutOfMemoryError e) {
            // Part of a frame may be written, so nothing more can follow it.
            fail(e);
        }
        socket.writer().flush();
        if (socket.channel().isWritable() && !outbox.isEmpty()) scheduleDrain();
    }

    @Override
    public void channelWritabilityChanged(ChannelHandlerContext context) {
        if (context.channel().isWritable() && !outbox.isEmpty()) scheduleDrain();
    }

    @Override
    public void channelRead(ChannelHandlerContext context, Object message) throws ProtocolException {
        ByteBuf bytes = (ByteBuf) message;
        Attached socket = attached;
        silentChecks.set(0);
        unanswered = !dialled;
        try {
            while (socket != null && bytes.isReadable() && !closed.get()) {
                Frame frame = socket.reader().read(bytes);
                if (frame == null) continue;
                if (socket.encrypted()) wear.count(frame);
                session.receive(frame);
            }
        } finally {
            bytes.release();
        }
    }

    @Override
    public void channelInactive(ChannelHandlerContext context) {
        close("the connection was closed");
    }

    @Override
    public void handlerRemoved(ChannelHandlerContext context) {
        Attached socket = attached;
        if (socket != null) socket.reader().close();
    }

    @Override
    public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
        fail(cause);
    }

    private void fail(Throwable cause) {
        boolean ordinary = cause instanceof IOException && !(cause instanceof ProtocolException);
        if (!ordinary && !closed.get()) LOG.warn("Dropping a connection with node {}", session.peer(), cause);
        close("the connection broke: " + Failures.describe(cause));
    }
}
