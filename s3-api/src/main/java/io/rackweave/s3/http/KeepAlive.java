package io.rackweave.s3.http;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.netty.buffer.Unpooled;
import io.netty.channel.Channel;
import io.netty.handler.codec.http.DefaultHttpContent;
import io.netty.handler.codec.http.DefaultHttpResponse;
import io.netty.handler.codec.http.DefaultLastHttpContent;
import io.netty.handler.codec.http.HttpResponseStatus;
import io.netty.handler.codec.http.HttpVersion;
import io.netty.handler.codec.http.LastHttpContent;
import io.rackweave.s3.protocol.S3Response;
import io.rackweave.s3.protocol.XmlWriter;
import java.time.Duration;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;

/**
 * Keeps a client from timing out on a slow operation, as AWS does: a 200 and the XML declaration go out early, then a
 * space now and then, and at last the result or the error.
 */
@SuppressWarnings("FutureReturnValueIgnored") // A failed write closes the connection, which ends the exchange.
final class KeepAlive {
    private final Channel channel;
    private final InboundQueue inbound;
    private final Supplier<S3Response> head;
    private final Future<?> timer;
    private boolean begun;
    private boolean stopped;

    KeepAlive(Channel channel, InboundQueue inbound, Duration period, Supplier<S3Response> head) {
        this.channel = channel;
        this.inbound = inbound;
        this.head = head;
        long nanos = period.toNanos();
        this.timer = channel.eventLoop().scheduleWithFixedDelay(this::beat, nanos, nanos, TimeUnit.NANOSECONDS);
    }

    private synchronized void beat() {
        // A client that is still sending is not waiting.
        if (stopped || !inbound.isComplete()) return;
        if (!begun) {
            var headers = head.get()
                    .header("Content-Type", "application/xml")
                    .header("Transfer-Encoding", "chunked")
                    .headers();
            channel.write(new DefaultHttpResponse(HttpVersion.HTTP_1_1, HttpResponseStatus.OK, headers));
        }
        channel.writeAndFlush(
                new DefaultHttpContent(Unpooled.copiedBuffer(begun ? " " : XmlWriter.DECLARATION, UTF_8)));
        begun = true;
    }

    /** Returns whether the response has begun, in which case only {@link #ending} can complete it. */
    synchronized boolean stop() {
        stopped = true;
        timer.cancel(false);
        return begun;
    }

    static LastHttpContent ending(S3Response document) {
        return new DefaultLastHttpContent(document.content().skipBytes(XmlWriter.DECLARATION.length()));
    }
}
