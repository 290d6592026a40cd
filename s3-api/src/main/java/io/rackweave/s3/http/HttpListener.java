package io.rackweave.s3.http;

import io.netty.bootstrap.ServerBootstrap;
import io.netty.channel.AdaptiveRecvByteBufAllocator;
import io.netty.channel.Channel;
import io.netty.channel.ChannelInitializer;
import io.netty.channel.ChannelOption;
import io.netty.channel.group.ChannelGroup;
import io.netty.channel.group.DefaultChannelGroup;
import io.netty.handler.codec.http.HttpDecoderConfig;
import io.netty.handler.codec.http.HttpResponseEncoder;
import io.netty.handler.ssl.OptionalSslHandler;
import io.rackweave.s3.protocol.Site;
import java.io.IOException;
import java.net.InetSocketAddress;

/** A listening socket and its connections. The event loops belong to the caller. */
public final class HttpListener implements AutoCloseable {
    /** A key of 1,024 bytes triples when encoded, and a listing names up to three. */
    private static final int MAX_REQUEST_LINE_BYTES = 16 << 10;

    private static final int MAX_HEADER_BYTES = 16 << 10;
    private static final int MAX_READ_BYTES = 128 << 10;

    private final Site site;
    private final S3Limits limits;
    private final Dispatcher dispatcher;
    private final ChannelGroup connections;
    private final Channel socket;

    public HttpListener(
            ServerBootstrap bootstrap, InetSocketAddress address, Site site, S3Limits limits, RequestHandler handler)
            throws IOException {
        this.site = site;
        this.limits = limits;
        this.dispatcher = new Dispatcher(handler, limits.maxRequests());
        this.connections = new DefaultChannelGroup(bootstrap.config().group().next(), true);
        var bound = bootstrap
                .option(ChannelOption.SO_REUSEADDR, true)
                .childOption(ChannelOption.TCP_NODELAY, true)
                // A client that has stopped sending can still be told what was wrong.
                .childOption(ChannelOption.ALLOW_HALF_CLOSURE, true)
                .childOption(
                        ChannelOption.RECVBUF_ALLOCATOR,
                        new AdaptiveRecvByteBufAllocator(8 << 10, 8 << 10, MAX_READ_BYTES))
                .childHandler(new ChannelInitializer<>() {
                    @Override
                    protected void initChannel(Channel channel) {
                        accept(channel);
                    }
                })
                .bind(address)
                .awaitUninterruptibly();
        if (!bound.isSuccess()) {
            throw new IOException(
                    "Cannot serve S3 on %s:%d (%s). Stop what uses that port, or choose another port or host."
                            .formatted(
                                    address.getHostString(),
                                    address.getPort(),
                                    bound.cause().getMessage()),
                    bound.cause());
        }
        this.socket = bound.channel();
    }

    private void accept(Channel channel) {
        if (connections.size() >= limits.maxConnections()) {
            var _ = channel.close();
            return;
        }
        connections.add(channel);
        // Also where plain HTTP is not served, so that its client can be told so.
        if (site.tls() != null)
            channel.pipeline().addLast(new OptionalSslHandler(site.tls().get()));
        var decoding = new HttpDecoderConfig()
                .setMaxInitialLineLength(MAX_REQUEST_LINE_BYTES)
                .setMaxHeaderSize(MAX_HEADER_BYTES)
                .setMaxChunkSize(MAX_READ_BYTES);
        channel.pipeline().addLast(new RequestDecoder(decoding), new HttpResponseEncoder());
        if (site.tls() != null) channel.pipeline().addLast(new TlsKeyLimit());
        channel.pipeline().addLast(new Connection(channel, dispatcher, limits));
    }

    public long nanosAtWork() {
        return dispatcher.workTime().nanos();
    }

    public InetSocketAddress address() {
        return (InetSocketAddress) socket.localAddress();
    }

    /** Threads are not interrupted, which would close any file that they are using; they fail on the cut socket. */
    @Override
    public void close() {
        socket.close().awaitUninterruptibly();
        dispatcher.drain(limits.closeGrace());
        connections.close().awaitUninterruptibly();
        dispatcher.drain(limits.closeGrace());
    }
}
