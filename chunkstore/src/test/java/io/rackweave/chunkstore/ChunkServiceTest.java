package io.rackweave.chunkstore;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;
import static org.junit.jupiter.api.Assertions.assertThrows;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.rackweave.chunkstore.ChunkException.Reason;
import io.rackweave.config.NodeId;
import io.rackweave.transport.Futures;
import io.rackweave.transport.PeerException;
import io.rackweave.transport.Purpose;
import io.rackweave.transport.TestNetwork;
import java.io.IOException;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Semaphore;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ChunkServiceTest extends StoreFixture {
    private static final NodeId HOLDER = new NodeId("a1");
    private static final Duration TIMEOUT = Duration.ofSeconds(30);

    private TestNetwork network;

    @BeforeEach
    void startNetwork() {
        network = TestNetwork.of("a1", "b1");
        ChunkService.serve(store, network.transport(HOLDER));
    }

    @AfterEach
    void stopNetwork() {
        network.close();
    }

    @ParameterizedTest
    @ValueSource(strings = {"a1", "b1"})
    void everyCallWorksFromThisNodeAndFromAnother(String from) throws IOException {
        var client = new ChunkClient(network.transport(from));
        byte[] data = bytes(1, ChunkStore.MAX_READ_BYTES + 5);
        SealedChunk sealed;
        try (ChunkUpload upload = client.upload(HOLDER, ref(1), Purpose.WRITE)) {
            upload.keepAlive();
            upload.append(buffer(data));
            upload.keepAlive();
            sealed = Futures.await(upload.seal());
        }
        assertThat(sealed)
                .isEqualTo(new SealedChunk(store.disks().getFirst().id(), data.length, checksum(ref(1), data)));
        assertThat(drain(Futures.await(client.read(HOLDER, ref(1), 5, data.length - 5, Purpose.READ, TIMEOUT))))
                .isEqualTo(Arrays.copyOfRange(data, 5, data.length));
        assertThat(Futures.await(client.verify(HOLDER, ref(1), Purpose.SCRUB, TIMEOUT)))
                .isEqualTo(sealed);
        assertThat(Futures.await(
                        client.stat(HOLDER, List.of(ref(1), ref(2), ref(1).withEpoch(3)), Purpose.SCRUB, TIMEOUT)))
                .containsExactly(
                        new ChunkStat.Present(sealed),
                        new ChunkStat.Unusable(Reason.MISSING),
                        new ChunkStat.Unusable(Reason.STALE));

        assertThat(Futures.await(client.createZeroed(HOLDER, ref(2), 9, Purpose.COMMIT, TIMEOUT))
                        .length())
                .isEqualTo(9);
        int staged = store.stage(ref(2), 7, List.of(new Delta(0, Unpooled.wrappedBuffer(data, 0, 9))));
        assertThat(Futures.await(client.apply(HOLDER, ref(2).withEpoch(7), Purpose.COMMIT, TIMEOUT))
                        .checksum())
                .isEqualTo(staged);

        flip(fileOf(ref(1)), 0);
        assertFails(Reason.CORRUPT, () -> Futures.await(client.read(HOLDER, ref(1), 0, 1, Purpose.READ, TIMEOUT)));
        assertFails(Reason.CORRUPT, () -> Futures.await(client.verify(HOLDER, ref(1), Purpose.SCRUB, TIMEOUT)));
        assertThrows(
                PeerException.class,
                () -> Futures.await(client.read(HOLDER, ref(2).withEpoch(7), 9, 1, Purpose.READ, TIMEOUT)));
    }

    @ParameterizedTest
    @ValueSource(strings = {"a1", "b1"})
    void aRefusedUploadSaysWhyWhetherItIsShortOrLong(String from) {
        var client = new ChunkClient(network.transport(from));
        files.usableBytes = path -> 1L;
        for (int length : new int[] {0, 8 << 20}) {
            assertFails(Reason.DISK_FULL, () -> {
                try (ChunkUpload upload = client.upload(HOLDER, ref(length), Purpose.WRITE)) {
                    upload.append(buffer(new byte[length]));
                    Futures.await(upload.seal());
                }
            });
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"a1", "b1"})
    void anAbandonedUploadLeavesNothing(String from) throws IOException {
        try (ChunkUpload upload = new ChunkClient(network.transport(from)).upload(HOLDER, ref(1), Purpose.WRITE)) {
            upload.append(buffer(bytes(1, 100)));
            await().until(() -> chunkFiles().size() == 1);
        }
        await().ignoreExceptions().until(() -> chunkFiles().isEmpty());
        assertThat(store.chunks(null, 1)).isEmpty();
    }

    @ParameterizedTest
    @ValueSource(strings = {"a1", "b1"})
    void aCancelledReadLeaksNoBuffer(String from) throws IOException {
        var client = new ChunkClient(network.transport(from));
        put(ref(1), bytes(1, 100));
        read(ref(1), 100);
        var reading = new Semaphore(0);
        var cancelled = new Semaphore(0);
        files.hook = (call, path) -> {
            reading.release();
            cancelled.acquireUninterruptibly();
        };
        CompletableFuture<ByteBuf> read = client.read(HOLDER, ref(1), 0, 100, Purpose.READ, TIMEOUT);
        reading.acquireUninterruptibly();
        assertThat(allocator.metric().usedDirectMemory()).isPositive();
        assertThat(read.cancel(false)).isTrue();
        cancelled.release();
        await().until(() -> allocator.metric().usedDirectMemory() == 0);
    }

    @Test
    void everyReasonCrossesTheWire() {
        for (Reason reason : Reason.values()) {
            assertFails(
                    reason,
                    () -> ChunkProtocol.sealed(HOLDER, ChunkProtocol.failure(new ChunkException(reason, "why"))));
        }
    }
}
