package io.rackweave.server.admin;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.ObjectMapper;
import io.netty.bootstrap.ServerBootstrap;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelFutureListener;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInitializer;
import io.netty.channel.ChannelOption;
import io.netty.channel.SimpleChannelInboundHandler;
import io.netty.channel.group.ChannelGroup;
import io.netty.channel.group.DefaultChannelGroup;
import io.netty.handler.codec.http.DefaultFullHttpResponse;
import io.netty.handler.codec.http.FullHttpRequest;
import io.netty.handler.codec.http.FullHttpResponse;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpObjectAggregator;
import io.netty.handler.codec.http.HttpResponseStatus;
import io.netty.handler.codec.http.HttpServerCodec;
import io.netty.handler.codec.http.HttpVersion;
import io.netty.handler.ssl.OptionalSslHandler;
import io.netty.handler.ssl.SslHandler;
import io.netty.handler.timeout.ReadTimeoutHandler;
import io.rackweave.s3.protocol.Site;
import io.rackweave.transport.EventLoops;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetSocketAddress;

/** Serves an {@link AdminRouter} over HTTP or HTTPS, one request a connection. */
public final class AdminServer implements AutoCloseable {
    private static final int MAX_BODY_BYTES = 256 << 10;
    private static final int MAX_URL_BYTES = 8 << 10;
    private static final int READ_TIMEOUT_SECONDS = 30;

    private final Site site;
    private final AdminRouter router;
    private final ChannelGroup channels;

    private AdminServer(Site site, AdminRouter router, EventLoops loops) {
        this.site = site;
        this.router = router;
        this.channels = new DefaultChannelGroup(loops.group().next(), true);
    }

    public static AdminServer start(InetSocketAddress address, Site site, AdminRouter router, EventLoops loops)
            throws IOException {
        var server = new AdminServer(site, router, loops);
        ChannelFuture bound = new ServerBootstrap()
                .group(loops.group())
                .channel(loops.serverChannel())
                .option(ChannelOption.SO_REUSEADDR, true)
                .childOption(ChannelOption.ALLOW_HALF_CLOSURE, true)
                .childHandler(new ChannelInitializer<>() {
                    @Override
                    protected void initChannel(Channel channel) {
                        server.channels.add(channel);
                        if (site.tls() != null) {
                            channel.pipeline()
                                    .addLast(new OptionalSslHandler(site.tls().get()));
                        }
                        channel.pipeline()
                                .addLast(
                                        new ReadTimeoutHandler(READ_TIMEOUT_SECONDS),
                                        new HttpServerCodec(MAX_URL_BYTES, MAX_URL_BYTES, MAX_URL_BYTES),
                                        new HttpObjectAggregator(MAX_BODY_BYTES),
                                        server.new OneRequest());
                    }
                })
                .bind(address)
                .awaitUninterruptibly();
        if (!bound.isSuccess()) {
            throw new IOException(
                    "cannot listen for the admin API on %s:%d: %s. Stop what uses that port, or choose another."
                            .formatted(
                                    address.getHostString(),
                                    address.getPort(),
                                    bound.cause().getMessage()));
        }
        server.channels.add(bound.channel());
        return server;
    }

    private final class OneRequest extends SimpleChannelInboundHandler<FullHttpRequest> {
        private boolean taken;

        @Override
        protected void channelRead0(ChannelHandlerContext context, FullHttpRequest request) {
            if (taken) {
                return;
            }
            taken = true;
            context.pipeline().remove(ReadTimeoutHandler.class);
            boolean wellFormed = request.decoderResult().isSuccess();
            boolean tokenWelcome = site.plainHttp() || context.pipeline().first() instanceof SslHandler;
            String method = request.method().name();
            String uri = request.uri();
            String authorization = request.headers().get(HttpHeaderNames.AUTHORIZATION);
            String body = request.content().toString(UTF_8);
            Thread.startVirtualThread(() -> {
                AdminResponse response = wellFormed
                        ? router.answer(method, uri, authorization, tokenWelcome, body)
                        : AdminResponse.error(400, "The request is not HTTP, or is too long.");
                var _ = context.writeAndFlush(encode(response)).addListener(ChannelFutureListener.CLOSE);
            });
        }

        @Override
        public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
            var _ = context.close();
        }
    }

    private static FullHttpResponse encode(AdminResponse response) {
        ByteBuf body = Unpooled.wrappedBuffer(Json.write(response.body()), new byte[] {'\n'});
        var encoded =
                new DefaultFullHttpResponse(HttpVersion.HTTP_1_1, HttpResponseStatus.valueOf(response.status()), body);
        encoded.headers()
                .set(HttpHeaderNames.CONTENT_TYPE, "application/json")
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

    @Override
    public void close() {
        channels.close().awaitUninterruptibly();
    }
}
