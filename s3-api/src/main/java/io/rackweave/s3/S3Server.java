package io.rackweave.s3;

import io.netty.bootstrap.ServerBootstrap;
import io.netty.buffer.ByteBufAllocator;
import io.netty.channel.ChannelOption;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.ServerChannel;
import io.rackweave.s3.auth.Credentials;
import io.rackweave.s3.http.HttpListener;
import io.rackweave.s3.http.S3Limits;
import io.rackweave.s3.load.LoadShedder;
import io.rackweave.s3.protocol.RequestIds;
import io.rackweave.s3.protocol.Site;
import io.rackweave.s3.store.Storage;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.time.Clock;
import java.util.function.Consumer;
import java.util.random.RandomGenerator;

/** Serves the S3 API over a {@link Storage}. */
public final class S3Server implements AutoCloseable {
    /** Where to listen, and with what. The event loops stay the caller's, and must outlive the server. */
    public record Network(
            EventLoopGroup group,
            Class<? extends ServerChannel> channelType,
            ByteBufAllocator allocator,
            InetSocketAddress address,
            Site site) {}

    private final HttpListener listener;
    private final RequestPipeline pipeline;
    private final LoadShedder shedder;

    private S3Server(HttpListener listener, RequestPipeline pipeline, LoadShedder shedder) {
        this.shedder = shedder;
        this.pipeline = pipeline;
        this.listener = listener;
    }

    /**
     * Starts listening.
     *
     * @param random drawn from once, for request ids
     * @throws IOException with a message for the operator, if the address cannot be bound
     */
    public static S3Server start(
            Network network,
            Storage storage,
            Credentials credentials,
            Clock clock,
            RandomGenerator random,
            S3Limits limits)
            throws IOException {
        return start(network, storage, credentials, clock, random, limits, _ -> {});
    }

    /** {@code served} hears of each request once it has ended, perhaps on an event loop, so it must not block. */
    public static S3Server start(
            Network network,
            Storage storage,
            Credentials credentials,
            Clock clock,
            RandomGenerator random,
            S3Limits limits,
            Consumer<ServedRequest> served)
            throws IOException {
        var shedder = new LoadShedder(network.group(), limits.maxRequests(), limits.queueTimeout());
        var pipeline = new RequestPipeline(
                storage, credentials, clock, network.site(), new RequestIds(random.nextLong()), shedder, served);
        var bootstrap = new ServerBootstrap()
                .group(network.group())
                .channel(network.channelType())
                .childOption(ChannelOption.ALLOCATOR, network.allocator());
        return new S3Server(
                new HttpListener(bootstrap, network.address(), network.site(), limits, pipeline), pipeline, shedder);
    }

    public InetSocketAddress address() {
        return listener.address();
    }

    /** The time of all requests so far, those in flight too, less what they spent waiting for their clients. */
    public long nanosAtWork() {
        return listener.nanosAtWork();
    }

    public long requestsInFlight() {
        return pipeline.requestsInFlight();
    }

    public LoadShedder.Status admission() {
        return shedder.status();
    }

    /** Stops listening, gives requests in flight a moment to finish, and cuts what remains. */
    @Override
    public void close() {
        shedder.close();
        listener.close();
    }
}
