package io.rackweave.server.admin;

import io.netty.bootstrap.ServerBootstrap;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelInitializer;
import io.netty.channel.ChannelOption;
import io.netty.channel.group.ChannelGroup;
import io.netty.channel.group.DefaultChannelGroup;
import io.netty.handler.codec.http.HttpServerCodec;
import io.netty.handler.ssl.OptionalSslHandler;
import io.rackweave.s3.http.TlsKeyLimit;
import io.rackweave.s3.protocol.RequestIds;
import io.rackweave.s3.protocol.Site;
import io.rackweave.transport.EventLoops;
import io.rackweave.transport.Lobby;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.function.Consumer;

/** Serves an {@link AdminRouter} over HTTP or HTTPS, one request a connection. */
public final class AdminServer implements AutoCloseable {
    private static final int MAX_URL_BYTES = 8 << 10;
    private static final int MAX_CONNECTIONS_WITHOUT_TOKEN = 128;

    private final AdminRouter router;
    private final ChannelGroup channels;

    private AdminServer(AdminRouter router, EventLoops loops) {
        this.router = router;
        this.channels = new DefaultChannelGroup(loops.group().next(), true);
    }

    public static AdminServer start(InetSocketAddress address, Site site, AdminRouter router, EventLoops loops)
            throws IOException {
        return start(address, site, router, loops, new RequestIds(0), _ -> {});
    }

    /** {@code listener} hears of each call, on the call's thread and before the answer goes out. */
    public static AdminServer start(
            InetSocketAddress address,
            Site site,
            AdminRouter router,
            EventLoops loops,
            RequestIds ids,
            Consumer<AdminCall> listener)
            throws IOException {
        var calls = new AdminCalls(router.routes(), ids, listener);
        var server = new AdminServer(router, loops);
        var lobby = new Lobby(MAX_CONNECTIONS_WITHOUT_TOKEN);
        ChannelFuture bound = new ServerBootstrap()
                .group(loops.group())
                .channel(loops.serverChannel())
                .option(ChannelOption.SO_REUSEADDR, true)
                .childOption(ChannelOption.ALLOW_HALF_CLOSURE, true)
                .childOption(ChannelOption.ALLOCATOR, loops.allocator())
                .childHandler(new ChannelInitializer<>() {
                    @Override
                    protected void initChannel(Channel channel) {
                        server.channels.add(channel);
                        if (site.tls() != null) {
                            channel.pipeline()
                                    .addLast(new OptionalSslHandler(site.tls().get()));
                        }
                        channel.pipeline().addLast(new HttpServerCodec(MAX_URL_BYTES, MAX_URL_BYTES, MAX_URL_BYTES));
                        if (site.tls() != null) {
                            channel.pipeline().addLast(new TlsKeyLimit());
                        }
                        channel.pipeline().addLast(new AdminConnection(router, calls, site.plainHttp(), lobby));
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

    public List<AdminRoute> routes() {
        return router.routes();
    }

    @Override
    public void close() {
        channels.close().awaitUninterruptibly();
    }
}
