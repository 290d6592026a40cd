package io.rackweave.chunkstore;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.rackweave.chunkstore.ChunkException.Reason;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** Calls come from virtual threads, as a node's do. */
class HungDiskTest extends StoreFixture {
    private static final Duration PATIENCE = Duration.ofSeconds(60);
    private static final int MORE_THAN_CARRIERS = Runtime.getRuntime().availableProcessors() + 1;

    private final byte[] data = bytes(1, 3 * BLOCK);

    private static <T> Future<T> start(Callable<T> call) {
        var task = new FutureTask<>(call);
        Thread.startVirtualThread(task);
        return task;
    }

    private static <T> T resultOf(Future<T> call) throws Exception {
        try {
            return call.get(PATIENCE.toSeconds(), TimeUnit.SECONDS);
        } catch (ExecutionException e) {
            throw e.getCause() instanceof Exception cause ? cause : e;
        }
    }

    private void putOn(int disk, ChunkRef ref) throws IOException {
        try (ChunkWriter writer = store.create(ref, store.disks().get(disk).id())) {
            writer.append(buffer(data));
            writer.seal();
        }
    }

    private void awaitAllInService() {
        await().atMost(PATIENCE).until(() -> store.disks().stream().allMatch(DiskReport::inService));
    }

    @Test
    void stuckReadsTakeOnlyTheirDiskOutOfServiceAndOnlyUntilTheyReturn() throws Exception {
        addSecondDisk();
        putOn(0, ref(1));
        putOn(1, ref(2));
        Path fifo = fileOf(ref(1));
        Path aside = Files.move(fifo, root.resolve("aside"));
        assertThat(new ProcessBuilder("mkfifo", fifo.toString()).start().waitFor())
                .isZero();

        try {
            List<Future<byte[]>> stuck = IntStream.range(0, MORE_THAN_CARRIERS + 20)
                    .mapToObj(_ -> start(() -> read(ref(1), data.length)))
                    .toList();
            assertThat(resultOf(start(() -> read(ref(2), data.length)))).isEqualTo(data);
            stuck.forEach(call -> assertFails(Reason.DISK_FAILED, () -> resultOf(call)));

            assertThat(store.disks().getFirst().fault()).contains("hangs");
            assertThat(store.disks()).noneMatch(DiskReport::isBroken);
            assertFails(Reason.DISK_FAILED, () -> store.stat(ref(1)));
            assertThat(resultOf(start(() -> put(ref(3), data))).disk())
                    .isEqualTo(store.disks().getLast().id());
        } finally {
            // A writer lets the readers of a FIFO go on.
            try (var _ = new RandomAccessFile(fifo.toFile(), "rw")) {
                Files.move(aside, fifo, StandardCopyOption.ATOMIC_MOVE);
                awaitAllInService();
            }
        }
        assertThat(read(ref(1), data.length)).isEqualTo(data);
    }

    @Test
    void theProbeFindsAHangOnAnIdleDisk() {
        var thaw = new CompletableFuture<Void>();
        files.hook = (_, _) -> thaw.join();
        try {
            store.keepProbing();
            await().atMost(PATIENCE).until(() -> !store.disks().getFirst().inService());
        } finally {
            thaw.complete(null);
        }
        awaitAllInService();
    }

    @Test
    void allDisksReadAtOnceHoweverFewTheCores() throws Exception {
        directories = IntStream.range(0, MORE_THAN_CARRIERS)
                .mapToObj(disk -> root.resolve("disk" + disk))
                .toList();
        reopen();
        for (int disk = 0; disk < directories.size(); disk++) {
            putOn(disk, ref(disk));
        }
        var reading = new AtomicInteger();
        files.hook = (call, _) -> {
            if (call.equals("open")) {
                reading.incrementAndGet();
                // It spins, since a virtual thread that parked would give up its carrier, and one in a read does not.
                long deadline = System.nanoTime() + PATIENCE.toNanos() / 2;
                while (reading.get() < directories.size()) {
                    assertThat(System.nanoTime() - deadline).as("all read").isNegative();
                    Thread.onSpinWait();
                }
            }
        };

        List<Future<byte[]>> reads = IntStream.range(0, directories.size())
                .mapToObj(disk -> start(() -> read(ref(disk), data.length)))
                .toList();

        for (Future<byte[]> read : reads) {
            assertThat(resultOf(read)).isEqualTo(data);
        }
    }

    @Test
    void callsThatFinishAfterTheirTimeoutHarmNothing() throws Exception {
        ChunkRef updated = ref(1).withEpoch(5);
        put(ref(1), data);
        put(ref(2), data);
        store.stage(ref(1), 5, List.of(new Delta(0, Unpooled.wrappedBuffer(data))));
        ChunkWriter appending = store.create(ref(3));
        ChunkWriter sealing = store.create(ref(4));
        sealing.append(buffer(data));
        ByteBuf inFlight = buffer(bytes(2, 100));
        var thaw = new CompletableFuture<Void>();
        var frozen = new AtomicInteger();
        files.hook = (call, path) -> {
            if (call.equals("write") || call.equals("read") || path.endsWith("0000000000000005.chunk")) {
                frozen.incrementAndGet();
                thaw.join();
            }
        };

        var late = new ArrayList<Future<?>>();
        try {
            late.add(start(() -> read(updated, data.length)));
            late.add(start(() -> read(ref(2), data.length)));
            late.add(start(sealing::seal));
            late.add(start(() -> put(ref(5), data)));
            late.add(start(() -> {
                try (appending) {
                    appending.append(inFlight);
                    return true;
                }
            }));
            late.forEach(call -> assertFails(Reason.DISK_FAILED, () -> resultOf(call)));
            assertThat(frozen).hasValue(late.size());
            assertThat(inFlight.refCnt()).as("the stuck write's buffer").isOne();
        } finally {
            thaw.complete(null);
        }

        awaitAllInService();
        assertThat(read(updated, data.length)).isEqualTo(new byte[data.length]);
        assertThat(read(ref(2), data.length)).isEqualTo(data);
        assertThat(read(ref(4), data.length)).isEqualTo(data);
        assertThat(store.unconfirmed(null, 10)).as("for the collector").contains(ref(4));
        assertThat(chunkFiles()).hasSize(3);
    }
}
