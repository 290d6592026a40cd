package io.rackweave.server.admin;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.ObjectMapper;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import io.netty.buffer.Unpooled;
import io.netty.channel.ChannelFutureListener;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.SimpleChannelInboundHandler;
import io.netty.channel.socket.ChannelInputShutdownEvent;
import io.netty.handler.codec.http.DefaultFullHttpResponse;
import io.netty.handler.codec.http.FullHttpResponse;
import io.netty.handler.codec.http.HttpContent;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpObject;
import io.netty.handler.codec.http.HttpRequest;
import io.netty.handler.codec.http.HttpResponseStatus;
import io.netty.handler.codec.http.HttpUtil;
import io.netty.handler.codec.http.HttpVersion;
import io.netty.handler.codec.http.LastHttpContent;
import io.netty.handler.ssl.SslHandler;
import io.rackweave.transport.Lobby;
import java.io.ByteArrayOutputStream;
import java.io.UncheckedIOException;
import java.net.InetSocketAddress;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Takes one request and answers it. Its state belongs to the event loop. */
@SuppressWarnings("FutureReturnValueIgnored") // Nothing is left to do when writing or closing fails.
final class AdminConnection extends SimpleChannelInboundHandler<HttpObject> {
    private static final Logger LOG = LoggerFactory.getLogger(AdminConnection.class);
    private static final int MAX_BODY_BYTES = 256 << 10;
    private static final int MAX_BODY_BYTES_WITHOUT_TOKEN = 4 << 10;

    /** For the whole request, and again for the whole answer. A timer that each byte resets would never run out. */
    private static final int PATIENCE_SECONDS = 30;

    private record Head(String method, String uri, @Nullable String authorization, boolean hasToken) {}

    private final AdminRouter router;
    private final AdminCalls calls;
    private final boolean plainHttp;
    private final Lobby lobby;
    private final ByteArrayOutputStream body = new ByteArrayOutputStream();
    private @Nullable Head head;
    private @Nullable Future<?> deadline;
    private boolean tooLarge;
    private boolean taken;

    AdminConnection(AdminRouter router, AdminCalls calls, boolean plainHttp, Lobby lobby) {
        this.calls = calls;
        this.router = router;
        this.plainHttp = plainHttp;
        this.lobby = lobby;
    }

    @Override
    public void channelActive(ChannelHandlerContext context) {
        lobby.enter(context.channel());
        startDeadline(context);
    }

    @Override
    protected void channelRead0(ChannelHandlerContext context, HttpObject message) {
        if (taken) {
            // Further requests are never served, but Netty's codec would remember each.
            context.channel().config().setAutoRead(false);
            return;
        }
        if (message.decoderResult().isFailure()) {
            answer(context, () -> AdminResponse.error(400, "The request is not HTTP, or is too long."));
            return;
        }
        if (message instanceof HttpRequest request) {
            begin(context, request);
        }
        if (message instanceof HttpContent content && head != null) {
            receive(context, head, content);
        }
    }

    private void begin(ChannelHandlerContext context, HttpRequest request) {
        String authorization = request.headers().get(HttpHeaderNames.AUTHORIZATION);
        head = new Head(request.method().name(), request.uri(), authorization, router.isAuthorized(authorization));
        if (head.hasToken()) {
            lobby.leave(context.channel());
        }
        if (HttpUtil.is100ContinueExpected(request)) {
            context.writeAndFlush(new DefaultFullHttpResponse(HttpVersion.HTTP_1_1, HttpResponseStatus.CONTINUE));
        }
    }

    /** A body that is too large is still read to its end, or the client could lose the answer to a reset. */
    private void receive(ChannelHandlerContext context, Head request, HttpContent content) {
        int limit = request.hasToken() ? MAX_BODY_BYTES : MAX_BODY_BYTES_WITHOUT_TOKEN;
        tooLarge |= body.size() + content.content().readableBytes() > limit;
        if (!tooLarge) {
            body.writeBytes(ByteBufUtil.getBytes(content.content()));
        }
        if (!(content instanceof LastHttpContent)) {
            return;
        }
        if (tooLarge) {
            answer(
                    context,
                    () -> request.hasToken()
                            ? AdminResponse.error(413, "A request's body has at most 256 KiB.")
                            : AdminResponse.error(401, AdminRouter.SEND_THE_TOKEN));
            return;
        }
        boolean tokenWelcome = plainHttp || context.pipeline().get(SslHandler.class) != null;
        String text = body.toString(UTF_8);
        answer(
                context,
                () -> router.answer(request.method(), request.uri(), request.authorization(), tokenWelcome, text));
    }

    private void answer(ChannelHandlerContext context, Supplier<AdminResponse> work) {
        taken = true;
        stopDeadline();
        Head request = head != null ? head : new Head("", "", null, false);
        var asked = new AdminCalls.Asked(
                calls.ids().next(),
                ((InetSocketAddress) context.channel().remoteAddress()).getAddress(),
                request.hasToken(),
                request.method(),
                request.uri());
        Thread.startVirtualThread(() -> {
            try {
                FullHttpResponse response = encode(calls.watch(asked, work));
                response.headers().set(AdminCalls.ID_HEADER, asked.id());
                context.executor().execute(() -> {
                    startDeadline(context);
                    context.writeAndFlush(response).addListener(ChannelFutureListener.CLOSE);
                });
            } catch (RuntimeException | Error e) {
                if (context.channel().isOpen()) {
                    LOG.error("An admin request could not be answered", e);
                    context.close();
                }
            }
        });
    }

    private void startDeadline(ChannelHandlerContext context) {
        if (context.channel().isOpen()) {
            deadline = context.executor().schedule(() -> context.close(), PATIENCE_SECONDS, TimeUnit.SECONDS);
        }
    }

    private void stopDeadline() {
        if (deadline != null) {
            deadline.cancel(false);
        }
    }

    @Override
    public void userEventTriggered(ChannelHandlerContext context, Object event) {
        if (event instanceof ChannelInputShutdownEvent && !taken) {
            context.close();
        }
    }

    @Override
    public void channelInactive(ChannelHandlerContext context) {
        stopDeadline();
    }

    @Override
    public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
        context.close();
    }

    private static FullHttpResponse encode(AdminResponse response) {
        AdminResponse.Raw raw = response.body() instanceof AdminResponse.Raw given ? given : null;
        ByteBuf body = raw != null
                ? Unpooled.wrappedBuffer(raw.bytes())
                : Unpooled.wrappedBuffer(Json.write(response.body()), new byte[] {'\n'});
        var encoded =
                new DefaultFullHttpResponse(HttpVersion.HTTP_1_1, HttpResponseStatus.valueOf(response.status()), body);
        encoded.headers()
                .set(HttpHeaderNames.CONTENT_TYPE, raw != null ? raw.contentType() : "application/json")
                .set("X-Content-Type-Options", "nosniff")
                .set(HttpHeaderNames.CONNECTION, "close")
                .setInt(HttpHeaderNames.CONTENT_LENGTH, body.readableBytes());
        if (response.status() == HttpResponseStatus.UNAUTHORIZED.code()) {
            encoded.headers().set(HttpHeaderNames.WWW_AUTHENTICATE, "Bearer");
        }
        return encoded;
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
