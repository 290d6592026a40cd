package io.rackweave.server.admin;

import static org.assertj.core.api.Assertions.assertThat;

import io.netty.buffer.Unpooled;
import io.netty.channel.embedded.EmbeddedChannel;
import io.netty.handler.codec.http.DefaultHttpContent;
import io.netty.handler.codec.http.DefaultHttpRequest;
import io.netty.handler.codec.http.FullHttpResponse;
import io.netty.handler.codec.http.HttpMethod;
import io.netty.handler.codec.http.HttpVersion;
import io.rackweave.s3.protocol.RequestIds;
import io.rackweave.transport.Lobby;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.SocketAddress;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Test;

class AdminConnectionTest {
    @Test
    void aRefusedUploadIsReadForAsLongAsItKeepsComing() throws Exception {
        // The channel is not thread-safe, so the test and the handler take turns.
        var handlersTurn = new CompletableFuture<Boolean>();
        var handler = new CompletableFuture<Thread>();
        var routes = List.of(new AdminRoute("PUT", "/upload", true, _ -> {
                    handler.complete(Thread.currentThread());
                    handlersTurn.join();
                    throw new AdminException(403, "Over the quota.");
                })
                .streamingItsBody());
        var calls = new AdminCalls(routes, new RequestIds(0), _ -> {});
        var channel =
                new EmbeddedChannel(new AdminConnection(new AdminRouter(routes, "token"), calls, true, new Lobby(1))) {
                    @Override
                    protected SocketAddress remoteAddress0() {
                        return new InetSocketAddress(InetAddress.getLoopbackAddress(), 1);
                    }
                };
        channel.freezeTime();
        var request = new DefaultHttpRequest(HttpVersion.HTTP_1_1, HttpMethod.PUT, "/upload");
        request.headers().set("Authorization", "Bearer token");
        channel.writeInbound(request);
        handlersTurn.complete(true);
        handler.get(1, TimeUnit.MINUTES).join();
        channel.runPendingTasks();
        FullHttpResponse refusal = channel.readOutbound();
        assertThat(refusal.status().code()).isEqualTo(403);
        refusal.release();

        long patience = AdminConnection.PATIENCE.toSeconds();
        for (int piece = 0; piece < 3; piece++) {
            assertThat(isOpenAfter(channel, patience - 1)).isTrue();
            channel.writeInbound(new DefaultHttpContent(Unpooled.wrappedBuffer(new byte[100])));
        }
        assertThat(isOpenAfter(channel, patience + 1)).isFalse();
    }

    private static boolean isOpenAfter(EmbeddedChannel channel, long seconds) {
        channel.advanceTimeBy(seconds, TimeUnit.SECONDS);
        channel.runPendingTasks();
        return channel.isOpen();
    }
}
