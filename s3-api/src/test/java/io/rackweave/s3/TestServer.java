package io.rackweave.s3;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.netty.buffer.UnpooledByteBufAllocator;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.MultiThreadIoEventLoopGroup;
import io.netty.channel.nio.NioIoHandler;
import io.netty.channel.socket.nio.NioServerSocketChannel;
import io.rackweave.s3.acl.Owners;
import io.rackweave.s3.auth.AccessKey;
import io.rackweave.s3.contract.Endpoint;
import io.rackweave.s3.contract.RawConnection;
import io.rackweave.s3.contract.RawRequest;
import io.rackweave.s3.contract.RawResponse;
import io.rackweave.s3.http.S3Limits;
import io.rackweave.s3.memory.MemoryStore;
import io.rackweave.s3.memory.MemoryUsers;
import io.rackweave.s3.policy.Policy;
import io.rackweave.s3.protocol.Site;
import io.rackweave.s3.store.Storage;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.URI;
import java.time.Clock;
import java.time.Duration;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.UnaryOperator;

/** A server on loopback over a store in memory. Closing it fails if a buffer or a handle has leaked. */
final class TestServer implements AutoCloseable {
    /** The keys of the examples in AWS's documentation. */
    static final String ACCESS_KEY = "AKIAIOSFODNN7EXAMPLE";

    static final String SECRET_KEY = "wJalrXUtnFEMI/K7MDENG/bPxRfiCYEXAMPLEKEY";

    final UnpooledByteBufAllocator allocator = new UnpooledByteBufAllocator(true);
    final MemoryStore store = new MemoryStore(allocator);
    final MemoryUsers users = new MemoryUsers();
    final BlockingQueue<ServedRequest> served = new LinkedBlockingQueue<>(100);
    final AtomicInteger answered = new AtomicInteger();
    final S3Server server;
    private final Site site;
    final EventLoopGroup group = new MultiThreadIoEventLoopGroup(1, NioIoHandler.newFactory());

    TestServer() throws IOException {
        this(S3Limits.DEFAULT, Clock.systemUTC(), UnaryOperator.identity());
    }

    TestServer(S3Limits limits, Clock clock, UnaryOperator<Storage> wrapper) throws IOException {
        this(limits, clock, wrapper, Site.PLAIN);
    }

    TestServer(S3Limits limits, Clock clock, UnaryOperator<Storage> wrapper, Site site) throws IOException {
        this.site = site;
        users.put(new AccessKey(ACCESS_KEY, SECRET_KEY, Owners.ROOT, Policy.EMPTY));
        store.create("bucket", Map.of());
        server = startAt(0, limits, clock, wrapper.apply(store.storage()));
    }

    S3Server startAt(int port, S3Limits limits, Clock clock, Storage storage) throws IOException {
        var address = new InetSocketAddress(InetAddress.getLoopbackAddress(), port);
        var network = new S3Server.Network(group, NioServerSocketChannel.class, allocator, address, site);
        return S3Server.start(network, storage, users, clock, new Random(1), limits, request -> {
            answered.incrementAndGet();
            served.offer(request);
        });
    }

    Endpoint endpoint() {
        return endpointOf(server);
    }

    static Endpoint endpointOf(S3Server server) {
        return new Endpoint(URI.create("http://127.0.0.1:" + server.address().getPort()), ACCESS_KEY, SECRET_KEY);
    }

    RawRequest raw(String method, String target) {
        return new RawRequest(endpoint(), method, target);
    }

    /** Makes a user, or replaces its policy. Its access key is its name. */
    Endpoint user(String name, Policy policy) {
        users.put(new AccessKey(name, name + "-secret", name, policy));
        return new Endpoint(endpoint().uri(), name, name + "-secret");
    }

    RawConnection connect() throws IOException {
        return new RawConnection(endpoint());
    }

    RawResponse send(String wire) throws IOException {
        try (var connection = connect()) {
            return connection.write(wire).read();
        }
    }

    @Override
    public void close() {
        server.close();
        group.shutdownGracefully(0, 5, TimeUnit.SECONDS).syncUninterruptibly();
        await().pollDelay(Duration.ZERO).untilAsserted(() -> {
            assertThat(store.openHandles()).as("open handles").isZero();
            assertThat(allocator.metric().usedDirectMemory())
                    .as("bytes in buffers never released")
                    .isZero();
        });
    }
}
