package io.rackweave.s3.http;

import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.socket.ChannelInputShutdownEvent;
import io.netty.channel.socket.DuplexChannel;
import io.netty.handler.codec.http.HttpContent;
import io.netty.handler.codec.http.HttpObject;
import io.netty.handler.codec.http.HttpRequest;
import io.netty.handler.codec.http.LastHttpContent;
import io.netty.util.ReferenceCountUtil;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.ScheduledFuture;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * One client connection. It runs its requests one at a time, in order, and reads from the socket only while there is
 * room for what comes. Its state belongs to the event loop.
 */
@SuppressWarnings("FutureReturnValueIgnored") // Nothing is left to do when closing fails.
final class Connection extends ChannelInboundHandlerAdapter {
    private static final Logger LOG = LoggerFactory.getLogger(Connection.class);
    private static final int MAX_PIPELINED = 128;
    private static final int MAX_PIPELINED_HEADERS = 2 * RequestDecoder.MAX_HEADERS;
    private static final int DISCARD_REST_MILLIS = 2;

    private final Channel channel;
    private final Dispatcher dispatcher;
    private final S3Limits limits;
    private final Deque<Exchange> waiting = new ArrayDeque<>(2);

    private @Nullable Exchange active;
    private @Nullable InboundQueue receiving;
    private boolean acceptsRequests = true;
    private boolean inputEnded;

    /** While a request's thread is at work it keeps its own time limits, and the deadline does not apply. */
    private boolean working;

    /** Set while the rest of a body that was answered with a 503 is read and dropped. */
    private boolean discarding;

    private boolean restsFromDiscarding;

    private long deadlineNanos;
    private @Nullable ScheduledFuture<?> watchdog;

    Connection(Channel channel, Dispatcher dispatcher, S3Limits limits) {
        this.channel = channel;
        this.dispatcher = dispatcher;
        this.limits = limits;
    }

    S3Limits limits() {
        return limits;
    }

    WorkTime workTime() {
        return dispatcher.workTime();
    }

    int windowBytes() {
        return dispatcher.windowBytes();
    }

    @Override
    public void channelActive(ChannelHandlerContext context) {
        allow(limits.idleTimeout());
        watch();
    }

    @Override
    public void channelRead(ChannelHandlerContext context, Object message) {
        if (message instanceof HttpRequest head) receiveHead(head);
        if (message instanceof HttpContent content && discarding) keepDiscarding(content);
        if (message instanceof HttpContent content && receiving != null) receiveContent(content, receiving);
        else ReferenceCountUtil.release(message);
    }

    private void receiveHead(HttpRequest head) {
        receiving = null;
        if (!acceptsRequests) return;
        var inbound = new InboundQueue(limits.stallTimeout(), () -> onEventLoop(this::updateReading));
        var exchange = new Exchange(this, channel, head, inbound);
        waiting.add(exchange);
        if (waiting.size() > 1) holdBack(exchange);
        acceptsRequests = !exchange.isLast();
        receiving = inbound;
    }

    /** Netty would go on reading up to 16 times before it reports the read complete. */
    private void holdBack(Exchange newest) {
        channel.config().setAutoRead(false);
        int headers =
                waiting.stream().mapToInt(each -> each.head().headers().size()).sum();
        if (waiting.size() == MAX_PIPELINED || headers > MAX_PIPELINED_HEADERS) newest.makeLast();
    }

    private void receiveContent(HttpContent content, InboundQueue inbound) {
        if (content.decoderResult().isFailure()) {
            content.release();
            cutOffBody();
            return;
        }
        boolean last = content instanceof LastHttpContent;
        inbound.offer(content.content(), last);
        if (last) receiving = null;
        else if (inbound.pausesAt(windowBytes())) channel.config().setAutoRead(false);
    }

    /**
     * Many clients read the answer only once they have sent the whole body, and would take a closed connection for a
     * network fault instead of a request to slow down. So the body may take as long as it could if it were wanted.
     * It is read a buffer at a time, since hundreds of refused bodies at full speed would keep the event loop from the
     * requests that were admitted.
     */
    private void keepDiscarding(HttpContent content) {
        long earned = deadlineNanos + content.content().readableBytes() * InboundQueue.NANOS_PER_BYTE;
        long now = System.nanoTime();
        deadlineNanos = now + Math.min(earned - now, limits.stallTimeout().toNanos());
        discarding = !(content instanceof LastHttpContent);
        if (!discarding || restsFromDiscarding) return;
        restsFromDiscarding = true;
        updateReading();
        channel.eventLoop().schedule(this::endRest, DISCARD_REST_MILLIS, TimeUnit.MILLISECONDS);
    }

    private void endRest() {
        restsFromDiscarding = false;
        if (channel.isActive()) updateReading();
    }

    private void cutOffBody() {
        if (receiving != null) receiving.abandon();
        receiving = null;
    }

    /** Requests start here rather than at their head, so that a small body is there before its thread asks. */
    @Override
    public void channelReadComplete(ChannelHandlerContext context) {
        advance();
    }

    private void advance() {
        if (active == null && !waiting.isEmpty()) {
            active = waiting.remove();
            working = true;
            dispatcher.dispatch(active);
        }
        if (active == null && inputEnded) channel.close();
        else updateReading();
    }

    private void updateReading() {
        boolean full = !waiting.isEmpty() || (receiving != null && receiving.pausesAt(windowBytes()));
        if (!inputEnded) channel.config().setAutoRead(!full && !restsFromDiscarding);
    }

    /** Sends the end of the active exchange's response. May be called from any thread. */
    void finish(Exchange exchange, HttpObject ending, boolean last) {
        boolean queued = onEventLoop(() -> {
            exchange.inbound().abandon();
            working = false;
            allow(limits.stallTimeout());
            discarding = exchange.invitesRetry() && !exchange.inbound().isComplete();
            if (last) dropInput();
            channel.writeAndFlush(ending).addListener(write -> afterResponse(write.isSuccess(), last));
        });
        if (!queued) ReferenceCountUtil.release(ending);
    }

    private void afterResponse(boolean sent, boolean last) {
        active = null;
        if (!sent) {
            channel.close();
        } else if (!last) {
            allow(limits.idleTimeout());
            advance();
        } else if (!inputEnded && channel instanceof DuplexChannel duplex) {
            // Closing with unread input would reset the connection, and the client could lose the response.
            duplex.shutdownOutput();
        } else {
            channel.close();
        }
    }

    private void dropInput() {
        acceptsRequests = false;
        cutOffBody();
        while (!waiting.isEmpty()) waiting.remove().inbound().abandon();
        if (channel.isActive()) updateReading();
    }

    @Override
    public void userEventTriggered(ChannelHandlerContext context, Object event) {
        if (!(event instanceof ChannelInputShutdownEvent)) return;
        inputEnded = true;
        cutOffBody();
        advance();
    }

    @Override
    public void channelInactive(ChannelHandlerContext context) {
        dropInput();
        if (active != null) active.inbound().abandon();
        if (watchdog != null) watchdog.cancel(false);
    }

    @Override
    public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
        // A failure of TLS comes wrapped by its decoder.
        boolean clients = cause instanceof IOException || cause.getCause() instanceof IOException;
        if (clients) LOG.debug("Lost the connection from {}", channel.remoteAddress(), cause);
        else LOG.warn("Closing the connection from {}", channel.remoteAddress(), cause);
        channel.close();
    }

    private void allow(Duration time) {
        deadlineNanos = System.nanoTime() + time.toNanos();
    }

    /** Wakes now and then rather than at each deadline, so that a request costs no timer. */
    private void watch() {
        long left = working ? Long.MAX_VALUE : deadlineNanos - System.nanoTime();
        if (left <= 0) {
            channel.close();
            return;
        }
        long period =
                Math.min(limits.idleTimeout().toNanos(), limits.stallTimeout().toNanos());
        watchdog = channel.eventLoop().schedule(this::watch, Math.min(left, period), TimeUnit.NANOSECONDS);
    }

    /** Returns false if the event loop has stopped, and the connection with it. */
    private boolean onEventLoop(Runnable task) {
        try {
            channel.eventLoop().execute(task);
            return true;
        } catch (RejectedExecutionException e) {
            return false;
        }
    }
}
