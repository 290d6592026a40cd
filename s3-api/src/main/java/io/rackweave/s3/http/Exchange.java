package io.rackweave.s3.http;

import static java.util.Objects.requireNonNullElse;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.channel.Channel;
import io.netty.handler.codec.http.DefaultFullHttpResponse;
import io.netty.handler.codec.http.DefaultHttpResponse;
import io.netty.handler.codec.http.EmptyHttpHeaders;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpHeaders;
import io.netty.handler.codec.http.HttpMethod;
import io.netty.handler.codec.http.HttpObject;
import io.netty.handler.codec.http.HttpRequest;
import io.netty.handler.codec.http.HttpResponseStatus;
import io.netty.handler.codec.http.HttpUtil;
import io.netty.handler.codec.http.HttpVersion;
import io.netty.handler.codec.http.LastHttpContent;
import io.netty.handler.codec.http.TooLongHttpHeaderException;
import io.netty.handler.codec.http.TooLongHttpLineException;
import io.netty.handler.ssl.SslHandler;
import io.netty.util.ReferenceCountUtil;
import io.rackweave.s3.load.Transfer;
import io.rackweave.s3.protocol.Peer;
import io.rackweave.s3.protocol.S3Error;
import io.rackweave.s3.protocol.S3Exception;
import io.rackweave.s3.protocol.S3Response;
import io.rackweave.s3.protocol.WireBody;
import io.rackweave.s3.store.ByteSource;
import java.net.InetSocketAddress;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** One request and its response, as the request's thread sees them. */
@SuppressWarnings("FutureReturnValueIgnored") // A failed write closes the connection, which ends the exchange.
public final class Exchange implements Transfer {
    private final Connection connection;
    private final Channel channel;
    private final HttpRequest head;
    private final Peer peer;
    private final InboundQueue inbound;

    private @Nullable KeepAlive keepAlive;
    private volatile boolean last;
    private boolean owesContinue;
    private boolean started;
    private boolean answered;
    private boolean invitesRetry;
    private volatile boolean awaitsClient;
    private volatile long bytesReceived;
    private volatile long bytesSent;

    Exchange(Connection connection, Channel channel, HttpRequest head, InboundQueue inbound) {
        this.connection = connection;
        this.channel = channel;
        this.head = head;
        this.peer = new Peer(
                ((InetSocketAddress) channel.remoteAddress()).getAddress(),
                channel.pipeline().get(SslHandler.class) != null);
        this.inbound = inbound;

        this.owesContinue = HttpUtil.is100ContinueExpected(head);
        this.last = !HttpUtil.isKeepAlive(head) || fault() != null;
    }

    public HttpRequest head() {
        return head;
    }

    public Peer peer() {
        return peer;
    }

    /** If the response, which must be XML, is long in coming, this head goes out before it. Its own headers are then lost. */
    public void keepAlive(Supplier<S3Response> earlyHead) {
        if (keepAlive != null || !head.protocolVersion().equals(HttpVersion.HTTP_1_1)) return;
        if (inbound.isComplete()) sendContinue();
        keepAlive = new KeepAlive(channel, inbound, connection.limits().keepAlivePeriod(), earlyHead);
    }

    /** The first read sends {@code 100 Continue} if the client waits for it, so read only what is authorised. */
    public WireBody body() {
        return () -> {
            sendContinue();
            ByteBuf buffer = inbound.isComplete() ? inbound.take() : this.<@Nullable ByteBuf>awaitClient(inbound::take);
            if (buffer != null) bytesReceived = bytesReceived() + buffer.readableBytes();
            return buffer;
        };
    }

    /** Whether the status has gone out, after which a failure can only cut the connection. */
    public boolean isStarted() {
        return started;
    }

    /** Whether the whole response has been handed to the connection. */
    public boolean isAnswered() {
        return answered;
    }

    /** Of the request's body, as far as it was read. */
    @Override
    public long bytesReceived() {
        return bytesReceived;
    }

    /** Of the response's body, as far as it was handed to the connection. */
    @Override
    public long bytesSent() {
        return bytesSent;
    }

    @Override
    public boolean awaitsClient() {
        return awaitsClient;
    }

    /** Blocks only for a streamed body, whose first buffer is fetched before anything is sent. */
    public void send(S3Response response) {
        if (keepAlive != null && keepAlive.stop()) {
            started = true;
            bytesSent = response.contentLength();
            finish(KeepAlive.ending(response));
            return;
        }
        // Even with no body to wait for, boto3 loses track of the connection unless success follows a 100.
        if (response.statusCode() < 300 && inbound.isComplete()) sendContinue();
        var stream = response.stream();
        if (stream == null) {
            sendWhole(response, head.method().equals(HttpMethod.HEAD) ? Unpooled.EMPTY_BUFFER : response.content());
            return;
        }
        ByteBuf first = pull(stream, stream.length());
        if (first.readableBytes() == stream.length() && first.readableBytes() <= OutboundWindow.SLICE_BYTES) {
            sendWhole(response, first);
        } else {
            sendStream(response, stream, first);
        }
    }

    private void sendWhole(S3Response response, ByteBuf content) {
        bytesSent = content.readableBytes();
        var headers = start(response);
        var status = HttpResponseStatus.valueOf(response.statusCode());
        finish(new DefaultFullHttpResponse(HttpVersion.HTTP_1_1, status, content, headers, EmptyHttpHeaders.INSTANCE));
    }

    private void sendStream(S3Response response, ByteSource stream, ByteBuf first) {
        var status = HttpResponseStatus.valueOf(response.statusCode());
        channel.write(new DefaultHttpResponse(HttpVersion.HTTP_1_1, status, start(response)));
        var window = new OutboundWindow(channel, connection.limits().stallTimeout());
        long left = stream.length() - first.readableBytes();
        bytesSent = first.readableBytes();
        window.write(first);
        while (left > 0) {
            if (!awaitClient(() -> window.drainTo(connection.windowBytes()))) return;
            ByteBuf buffer = pull(stream, left);
            left -= buffer.readableBytes();
            bytesSent = bytesSent() + buffer.readableBytes();
            window.write(buffer);
        }
        if (awaitClient(() -> window.drainTo(0))) finish(LastHttpContent.EMPTY_LAST_CONTENT);
    }

    private <T extends @Nullable Object> T awaitClient(Supplier<T> wait) {
        connection.workTime().end();
        awaitsClient = true;
        try {
            return wait.get();
        } finally {
            awaitsClient = false;
            connection.workTime().begin();
        }
    }

    /** Holds the last bytes back until the source has ended well, since the client takes them for success. */
    private static ByteBuf pull(ByteSource stream, long left) {
        ByteBuf buffer = requireNonNullElse(stream.next(), Unpooled.EMPTY_BUFFER);
        try {
            int size = buffer.readableBytes();
            if (size > left || (size == 0 && left > 0) || (size == left && left > 0 && hasMore(stream))) {
                throw new IllegalStateException("The store's stream does not have the length that it declared");
            }
            return buffer;
        } catch (RuntimeException e) {
            buffer.release();
            throw e;
        }
    }

    private static boolean hasMore(ByteSource stream) {
        ByteBuf surplus = stream.next();
        ReferenceCountUtil.release(surplus);
        return surplus != null;
    }

    private HttpHeaders start(S3Response response) {
        started = true;
        // The client may or may not still send its body, so nothing after it can be trusted to be a request.
        if (owesContinue || !inbound.isComplete()) last = true;
        invitesRetry = response.statusCode() == 503;
        var headers = response.headers();
        if (response.statusCode() != 304 && !headers.contains("Content-Length")) {
            headers.set("Content-Length", Long.toString(response.contentLength()));
        }
        if (last) headers.set("Connection", "close");
        else if (!head.protocolVersion().isKeepAliveDefault()) headers.set("Connection", "keep-alive");
        return headers;
    }

    private void sendContinue() {
        if (!owesContinue) return;
        owesContinue = false;
        channel.writeAndFlush(new DefaultFullHttpResponse(HttpVersion.HTTP_1_1, HttpResponseStatus.CONTINUE));
    }

    private void finish(HttpObject ending) {
        answered = true;
        connection.finish(this, ending, last);
    }

    /** Why this request cannot be taken as HTTP, or null if it can. */
    @Nullable
    S3Exception fault() {
        Throwable cause = head.decoderResult().cause();
        if (cause instanceof TooLongHttpLineException || cause instanceof TooLongHttpHeaderException) {
            return S3Error.REQUEST_HEADER_SECTION_TOO_LARGE.exception();
        }
        if (cause != null) return S3Error.BAD_REQUEST.exception();
        if (!head.headers().contains(HttpHeaderNames.TRANSFER_ENCODING)) return null;
        String encoding = String.join(",", head.headers().getAll(HttpHeaderNames.TRANSFER_ENCODING));
        if (encoding.equalsIgnoreCase("chunked")) return null;
        return S3Error.NOT_IMPLEMENTED.exception("The only Transfer-Encoding implemented is chunked.");
    }

    InboundQueue inbound() {
        return inbound;
    }

    /** Closes the connection after this response. */
    void makeLast() {
        last = true;
    }

    /** Whether the answer tells the client to send the request again later. */
    boolean invitesRetry() {
        return invitesRetry;
    }

    boolean isLast() {
        return last;
    }

    void cutUnlessAnswered() {
        if (keepAlive != null) keepAlive.stop();
        if (!answered) channel.close();
    }
}
