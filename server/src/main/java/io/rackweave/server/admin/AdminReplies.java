package io.rackweave.server.admin;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.ObjectMapper;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.channel.Channel;
import io.netty.handler.codec.http.DefaultFullHttpResponse;
import io.netty.handler.codec.http.DefaultHttpResponse;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpObject;
import io.netty.handler.codec.http.HttpResponse;
import io.netty.handler.codec.http.HttpResponseStatus;
import io.netty.handler.codec.http.HttpVersion;
import io.netty.handler.codec.http.LastHttpContent;
import io.netty.util.ReferenceCountUtil;
import io.rackweave.s3.http.OutboundWindow;
import io.rackweave.s3.store.ByteSource;
import io.rackweave.s3.store.StoreException;
import java.io.IOException;
import java.io.UncheckedIOException;

/** Puts an {@link AdminResponse} on the wire, from the request's thread. */
final class AdminReplies {
    private static final int WINDOW_BYTES = 1 << 20;

    /** For all but the console's own files: were a browser ever to show it, nothing in it would load or run. */
    private static final String INERT = "default-src 'none'; frame-ancestors 'none'";

    private AdminReplies() {}

    /** Returns what is left to write, which is everything unless the body is streamed. */
    static HttpObject sendAllButTheEnd(Channel channel, AdminResponse response) throws IOException {
        return switch (response.body()) {
            case AdminResponse.Streamed(ByteSource source) -> stream(channel, response, source);
            case AdminResponse.Raw raw -> whole(response, raw.contentType(), Unpooled.wrappedBuffer(raw.bytes()));
            default ->
                whole(response, "application/json", Unpooled.wrappedBuffer(Json.write(response.body()), new byte[] {'\n'
                }));
        };
    }

    private static HttpResponse whole(AdminResponse response, String type, ByteBuf body) {
        var status = HttpResponseStatus.valueOf(response.status());
        return described(
                new DefaultFullHttpResponse(HttpVersion.HTTP_1_1, status, body), response, type, body.readableBytes());
    }

    /** Reads one buffer ahead, because a client takes the last byte for success. */
    private static HttpObject stream(Channel channel, AdminResponse response, ByteSource source) throws IOException {
        var head = new DefaultHttpResponse(HttpVersion.HTTP_1_1, HttpResponseStatus.valueOf(response.status()));
        var window = new OutboundWindow(channel, AdminConnection.PATIENCE);
        ByteBuf held = null;
        try (source) {
            held = source.next();
            var _ = channel.write(described(head, response, "application/octet-stream", source.length()));
            while (held != null) {
                ByteBuf ahead = source.next();
                ByteBuf due = held;
                held = ahead;
                window.write(due);
                if (!window.drainTo(held == null ? 0 : WINDOW_BYTES)) {
                    throw new IOException("the client left or stalled");
                }
            }
            return LastHttpContent.EMPTY_LAST_CONTENT;
        } catch (StoreException e) {
            throw new IOException(e.getMessage(), e);
        } finally {
            ReferenceCountUtil.release(held);
        }
    }

    private static HttpResponse described(HttpResponse head, AdminResponse response, String type, long length) {
        head.headers()
                .set(HttpHeaderNames.CONTENT_TYPE, type)
                .set(HttpHeaderNames.CONTENT_LENGTH, Long.toString(length))
                .set(HttpHeaderNames.CONNECTION, "close")
                .set(HttpHeaderNames.CACHE_CONTROL, "no-store")
                .set(HttpHeaderNames.CONTENT_SECURITY_POLICY, INERT)
                .set("X-Content-Type-Options", "nosniff");
        if (response.status() == HttpResponseStatus.UNAUTHORIZED.code()) {
            head.headers().set(HttpHeaderNames.WWW_AUTHENTICATE, "Bearer");
        }
        response.headers().forEach(head.headers()::set);
        return head;
    }

    /** A class of its own, so that Jackson loads with the first request and not at start-up. */
    private static final class Json {
        private static final ObjectMapper MAPPER = new ObjectMapper();

        static byte[] write(Object value) {
            try {
                return MAPPER.writeValueAsBytes(value);
            } catch (JsonProcessingException e) {
                throw new UncheckedIOException(e);
            }
        }
    }
}
