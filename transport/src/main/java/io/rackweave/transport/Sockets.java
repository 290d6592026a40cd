package io.rackweave.transport;

import io.netty.bootstrap.Bootstrap;
import io.netty.bootstrap.ServerBootstrap;
import io.netty.channel.ChannelConfig;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelInitializer;
import io.netty.channel.ChannelOption;
import io.netty.channel.WriteBufferWaterMark;
import io.netty.channel.epoll.EpollChannelOption;
import io.netty.channel.epoll.EpollSocketChannel;
import io.netty.channel.group.ChannelGroup;
import io.netty.channel.group.DefaultChannelGroup;
import io.netty.channel.socket.SocketChannel;
import io.netty.channel.socket.nio.NioChannelOption;
import java.io.IOException;
import java.net.BindException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.UnknownHostException;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import jdk.net.ExtendedSocketOptions;

/** Opens and tunes a transport's sockets, and closes them all together. */
final class Sockets {
    private static final int CONNECT_TIMEOUT_MILLIS = 3000;
    /** What Netty and the kernel hold unsent can no longer be withdrawn or overtaken, so both are kept short. */
    private static final int UNSENT_BYTES = 128 << 10;
    // The kernel finds the dead connections that the liveness check leaves: idle ones, and those that were accepted.
    private static final int KEEPALIVE_IDLE_SECONDS = 15;
    private static final int KEEPALIVE_INTERVAL_SECONDS = 5;
    private static final int KEEPALIVE_PROBES = 3;
    private static final int UNACKNOWLEDGED_MILLIS = 30_000;

    private final EventLoops loops;
    private final ChannelGroup channels;

    Sockets(EventLoops loops) {
        this.loops = loops;
        this.channels = new DefaultChannelGroup(loops.group().next(), true);
    }

    InetSocketAddress listen(InetSocketAddress address, Consumer<SocketChannel> onAccept) throws IOException {
        ChannelFuture bound = new ServerBootstrap()
                .group(loops.group())
                .channel(loops.serverChannel())
                .option(ChannelOption.SO_REUSEADDR, true)
                .childHandler(initializer(onAccept))
                .bind(resolve(address))
                .awaitUninterruptibly();
        if (!bound.isSuccess()) {
            throw new BindException(
                    "cannot listen for peers on %s:%d (%s). Stop what uses that port, or change this node's host or port."
                            .formatted(address.getHostString(), address.getPort(), Failures.describe(bound.cause())));
        }
        channels.add(bound.channel());
        return (InetSocketAddress) bound.channel().localAddress();
    }

    /** Blocks until the socket is connected. */
    void connect(InetSocketAddress address, Consumer<SocketChannel> onCreate) throws IOException {
        ChannelFuture connected = new Bootstrap()
                .group(loops.group())
                .channel(loops.socketChannel())
                .option(ChannelOption.CONNECT_TIMEOUT_MILLIS, CONNECT_TIMEOUT_MILLIS)
                .disableResolver()
                .handler(initializer(onCreate))
                .connect(resolve(address))
                .awaitUninterruptibly();
        if (!connected.isSuccess()) throw new IOException(Failures.describe(connected.cause()), connected.cause());
    }

    /** Waits briefly, so that the port is free afterwards. */
    void close() {
        if (!loops.group().isShuttingDown()) channels.close().awaitUninterruptibly(1, TimeUnit.SECONDS);
    }

    /** On the caller's thread, because Netty's resolver would block an event loop. */
    private static InetSocketAddress resolve(InetSocketAddress address) throws UnknownHostException {
        if (!address.isUnresolved()) return address;
        return new InetSocketAddress(InetAddress.getAllByName(address.getHostString())[0], address.getPort());
    }

    private ChannelInitializer<SocketChannel> initializer(Consumer<SocketChannel> next) {
        return new ChannelInitializer<>() {
            @Override
            protected void initChannel(SocketChannel channel) {
                tune(channel);
                next.accept(channel);
                channels.add(channel);
            }
        };
    }

    private void tune(SocketChannel channel) {
        ChannelConfig config = channel.config()
                .setTcpNoDelay(true)
                .setKeepAlive(true)
                .setAllocator(loops.allocator())
                .setRecvByteBufAllocator(new ReceiveBuffers())
                .setWriteBufferWaterMark(new WriteBufferWaterMark(UNSENT_BYTES / 2, UNSENT_BYTES));
        if (channel instanceof EpollSocketChannel) {
            config.setOption(EpollChannelOption.TCP_NOTSENT_LOWAT, (long) UNSENT_BYTES);
            config.setOption(EpollChannelOption.TCP_KEEPIDLE, KEEPALIVE_IDLE_SECONDS);
            config.setOption(EpollChannelOption.TCP_KEEPINTVL, KEEPALIVE_INTERVAL_SECONDS);
            config.setOption(EpollChannelOption.TCP_KEEPCNT, KEEPALIVE_PROBES);
            config.setOption(EpollChannelOption.TCP_USER_TIMEOUT, UNACKNOWLEDGED_MILLIS);
        } else {
            config.setOption(NioChannelOption.of(ExtendedSocketOptions.TCP_KEEPIDLE), KEEPALIVE_IDLE_SECONDS);
            config.setOption(NioChannelOption.of(ExtendedSocketOptions.TCP_KEEPINTERVAL), KEEPALIVE_INTERVAL_SECONDS);
            config.setOption(NioChannelOption.of(ExtendedSocketOptions.TCP_KEEPCOUNT), KEEPALIVE_PROBES);
        }
    }
}
