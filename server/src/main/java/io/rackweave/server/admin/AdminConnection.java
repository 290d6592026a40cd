package io.rackweave.server.admin;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.netty.buffer.ByteBufUtil;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.SimpleChannelInboundHandler;
import io.netty.channel.socket.ChannelInputShutdownEvent;
import io.netty.handler.codec.http.DefaultFullHttpResponse;
import io.netty.handler.codec.http.EmptyHttpHeaders;
import io.netty.handler.codec.http.HttpContent;
import io.netty.handler.codec.http.HttpHeaders;
import io.netty.handler.codec.http.HttpObject;
import io.netty.handler.codec.http.HttpRequest;
import io.netty.handler.codec.http.HttpResponseStatus;
import io.netty.handler.codec.http.HttpUtil;
import io.netty.handler.codec.http.HttpVersion;
import io.netty.handler.codec.http.LastHttpContent;
import io.netty.handler.codec.http.TooLongHttpHeaderException;
import io.netty.handler.ssl.SslHandler;
import io.rackweave.s3.http.InboundQueue;
import io.rackweave.s3.protocol.WireBody;
import io.rackweave.transport.Lobby;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.time.Duration;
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

    private static final int UPLOAD_WINDOW_BYTES = 1 << 20;

    /**
     * For the whole request, and again for the whole answer: a timer that each byte resets would never run out. What
     * is streamed may take any time, and stall for this long.
     */
    static final Duration PATIENCE = Duration.ofSeconds(30);

    private record Head(String method, String uri, HttpHeaders headers, boolean hasToken) {}

    private final AdminRouter router;
    private final AdminCalls calls;
    private final boolean plainHttp;
    private final Lobby lobby;
    private final ByteArrayOutputStream body = new ByteArrayOutputStream();
    private @Nullable Head head;
    private @Nullable Future<?> deadline;

    private @Nullable InboundQueue upload;

    private boolean answered;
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
        if (upload != null && !upload.isComplete() && message instanceof HttpContent content) {
            receiveUpload(context, upload, content);
            return;
        }
        if (taken) {
            // Further requests are never served, but Netty's codec would remember each.
            context.channel().config().setAutoRead(false);
            return;
        }
        if (message.decoderResult().isFailure()) {
            answer(
                    context,
                    () -> AdminResponse.error(
                            400, explain(message.decoderResult().cause())));
            return;
        }
        if (message instanceof HttpRequest request) {
            begin(context, request);
        }
        if (message instanceof HttpContent content && head != null) {
            receive(context, head, content);
        }
    }

    /** Browsers share cookies between a host's ports, so a page served from a bucket can set too many for this one. */
    private static String explain(Throwable malformed) {
        return malformed instanceof TooLongHttpHeaderException
                ? "The request's headers are too long. In a browser, clear this host's cookies."
                : "The request is not HTTP, or is too long.";
    }

    private void begin(ChannelHandlerContext context, HttpRequest request) {
        head = new Head(
                request.method().name(), request.uri(), request.headers(), router.isAuthorized(request.headers()));
        if (head.hasToken()) {
            lobby.leave(context.channel());
        }
        if (HttpUtil.is100ContinueExpected(request)) {
            context.writeAndFlush(new DefaultFullHttpResponse(HttpVersion.HTTP_1_1, HttpResponseStatus.CONTINUE));
        }
        if (head.hasToken() && router.streamsBody(head.method(), head.uri())) {
            upload = new InboundQueue(PATIENCE, () -> context.executor().execute(() -> resume(context)));
            route(context, head, "", upload::take);
        }
    }

    private void receiveUpload(ChannelHandlerContext context, InboundQueue queue, HttpContent content) {
        boolean last = content instanceof LastHttpContent;
        if (content.decoderResult().isFailure()) {
            queue.abandon();
        }
        if (answered && content.content().isReadable()) {
            // A browser reads the refusal only after it has sent the whole body, however long that takes.
            stopDeadline();
            startDeadline(context);
        }
        queue.offer(content.content().retain(), last);
        if (last && answered) {
            context.close();
        } else if (queue.pausesAt(UPLOAD_WINDOW_BYTES)) {
            context.channel().config().setAutoRead(false);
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
        route(context, request, body.toString(UTF_8), () -> null);
    }

    private void route(ChannelHandlerContext context, Head request, String text, WireBody stream) {
        boolean fitForToken = plainHttp || context.pipeline().get(SslHandler.class) != null;
        var wire = new AdminRequest.Wire(request.headers(), fitForToken, stream);
        answer(context, () -> router.answer(request.method(), request.uri(), text, wire));
    }

    private void answer(ChannelHandlerContext context, Supplier<AdminResponse> work) {
        taken = true;
        stopDeadline();
        Head request = head != null ? head : new Head("", "", EmptyHttpHeaders.INSTANCE, false);
        var asked = new AdminCalls.Asked(
                calls.ids().next(),
                ((InetSocketAddress) context.channel().remoteAddress()).getAddress(),
                request.hasToken(),
                request.method(),
                request.uri());
        Thread.startVirtualThread(() -> {
            try {
                AdminResponse response = calls.watch(asked, work).withHeader(AdminCalls.ID_HEADER, asked.id());
                if (response.body() instanceof AdminResponse.Streamed) {
                    // It may have come with a pass and no token, and it may last.
                    context.executor().execute(() -> lobby.leave(context.channel()));
                }
                HttpObject ending = AdminReplies.sendAllButTheEnd(context.channel(), response);
                context.executor().execute(() -> finish(context, ending));
            } catch (IOException e) {
                LOG.warn("The answer to admin request {} was cut short: {}", asked.id(), e.getMessage());
                context.close();
            } catch (RuntimeException | Error e) {
                if (context.channel().isOpen()) {
                    LOG.error("An admin request could not be answered", e);
                    context.close();
                }
            }
        });
    }

    /** An upload that was refused is still read to its end, or the client could lose the answer to a reset. */
    private void finish(ChannelHandlerContext context, HttpObject ending) {
        startDeadline(context);
        abandonUpload();
        context.writeAndFlush(ending).addListener(_ -> {
            answered = true;
            if (upload == null || upload.isComplete()) context.close();
        });
        if (upload != null) resume(context);
    }

    private static void resume(ChannelHandlerContext context) {
        context.channel().config().setAutoRead(true);
    }

    private void abandonUpload() {
        if (upload != null) {
            upload.abandon();
        }
    }

    private void startDeadline(ChannelHandlerContext context) {
        if (context.channel().isOpen()) {
            deadline = context.executor().schedule(() -> context.close(), PATIENCE.toSeconds(), TimeUnit.SECONDS);
        }
    }

    private void stopDeadline() {
        if (deadline != null) {
            deadline.cancel(false);
        }
    }

    @Override
    public void userEventTriggered(ChannelHandlerContext context, Object event) {
        if (event instanceof ChannelInputShutdownEvent && (!taken || (upload != null && !upload.isComplete()))) {
            context.close();
        }
    }

    @Override
    public void channelInactive(ChannelHandlerContext context) {
        abandonUpload();
        stopDeadline();
    }

    @Override
    public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
        context.close();
    }
}
