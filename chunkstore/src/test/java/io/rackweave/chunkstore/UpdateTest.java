package io.rackweave.chunkstore;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assertions.assertThrows;

import io.netty.buffer.Unpooled;
import io.rackweave.chunkstore.ChunkException.Reason;
import java.io.IOException;
import java.nio.file.FileAlreadyExistsException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class UpdateTest extends StoreFixture {
    private static final ChunkRef BASE = ref(1);

    private static List<Delta> delta(long offset, byte... bytes) {
        return List.of(new Delta(offset, Unpooled.wrappedBuffer(bytes)));
    }

    @Test
    void randomDeltasMatchAModelOverManyEpochs() throws IOException {
        var random = new Random(4);
        byte[] model = new byte[(3 << 20) + 11];
        assertThat(store.createZeroed(BASE, model.length).checksum()).isEqualTo(checksum(BASE, model));
        ChunkRef current = BASE;
        for (int round = 0; round < 8; round++) {
            byte[] before = model.clone();
            List<Delta> deltas = new ArrayList<>();
            for (int i = 0; i < round; i++) {
                int offset = i == 5 ? 0 : random.nextInt(model.length);
                int length = i == 5 ? model.length : Math.min(model.length - offset, random.nextInt(3 * BLOCK));
                byte[] change = bytes(random.nextLong(), length + 3);
                deltas.add(new Delta(offset, Unpooled.wrappedBuffer(change).skipBytes(3)));
                for (int j = 0; j < length; j++) {
                    model[offset + j] ^= change[j + 3];
                }
            }
            long epoch = random.nextLong();
            assertThat(store.stage(current, epoch, deltas)).isEqualTo(checksum(BASE, model));
            assertThat(read(current, model.length)).isEqualTo(before);
            current = current.withEpoch(epoch);
            assertThat(read(current, model.length)).isEqualTo(model);
        }
        assertThat(store.verify(current).checksum()).isEqualTo(checksum(BASE, model));
    }

    @Test
    void aLateRivalNeverReplacesTheWinner() throws IOException {
        store.createZeroed(BASE, 2);
        store.stage(BASE, 7, delta(0, (byte) 7));
        store.stage(BASE, 9, delta(1, (byte) 9));
        reopen();
        assertThat(store.stagings(null, 1)).containsExactly(new Staging(BASE, 7));
        assertThat(store.stagings(new Staging(BASE, 7), 5)).containsExactly(new Staging(BASE, 9));

        store.apply(BASE.withEpoch(7));
        store.apply(BASE.withEpoch(7));
        assertThat(store.stagings(null, 5)).isEmpty();
        assertFails(Reason.STALE, () -> store.apply(BASE.withEpoch(9)));
        assertFails(Reason.STALE, () -> store.stage(BASE, 11, delta(0, (byte) 1)));
        assertThat(read(BASE.withEpoch(7), 2)).containsExactly(7, 0);
    }

    @Test
    void statAndStageApplyTheEpochThatTheyName() throws IOException {
        store.createZeroed(BASE, 1);
        store.stage(BASE, 7, delta(0, (byte) 1));
        int checksum = store.stage(BASE.withEpoch(7), 3, delta(0, (byte) 2));
        assertThat(store.stat(BASE.withEpoch(3)).checksum()).isEqualTo(checksum);
        assertThat(read(BASE.withEpoch(3), 1)).containsExactly(3);
    }

    @Test
    void retriesAreHarmlessAndBadRequestsChangeNothing() throws IOException {
        assertThat(store.createZeroed(BASE, 2)).isEqualTo(store.createZeroed(BASE, 2));
        assertThat(store.stage(BASE, 7, delta(0, (byte) 1))).isEqualTo(store.stage(BASE, 7, delta(0, (byte) 1)));
        assertThrows(IllegalArgumentException.class, () -> store.stage(BASE, 7, delta(0, (byte) 2)));
        assertThrows(IllegalArgumentException.class, () -> store.stage(BASE, 0, delta(0, (byte) 2)));
        assertThrows(IndexOutOfBoundsException.class, () -> store.stage(BASE, 8, delta(2, (byte) 2)));
        assertThrows(IllegalArgumentException.class, () -> store.createZeroed(ref(2), -1));
        assertThrows(FileAlreadyExistsException.class, () -> store.createZeroed(BASE, 3));
        assertThat(read(BASE.withEpoch(7), 2)).containsExactly(1, 0);
    }

    @Test
    void damagedBlocksAreNotStagedOver() throws IOException {
        store.createZeroed(BASE, BLOCK);
        flip(fileOf(BASE), 4000);
        assertFails(Reason.CORRUPT, () -> store.stage(BASE, 7, delta(0, (byte) 1)));
        assertThat(store.stagings(null, 5)).isEmpty();
    }

    @Test
    void discardDropsOneStagingAndDeleteDropsAll() throws IOException {
        store.createZeroed(BASE, 1);
        store.stage(BASE, 7, delta(0, (byte) 1));
        store.stage(BASE, 8, delta(0, (byte) 1));
        store.discard(new Staging(BASE, 7));
        assertFails(Reason.STALE, () -> store.stat(BASE.withEpoch(7)));
        assertThat(store.stagings(null, 5)).containsExactly(new Staging(BASE, 8));
        store.delete(List.of(BASE.file()));
        assertThat(store.stagings(null, 5)).isEmpty();
    }

    @Test
    void aReaderSeesOneEpochWholeOrIsToldThatItIsStale() throws Exception {
        int length = 100 * BLOCK;
        int epochs = 40;
        store.createZeroed(BASE, length);
        var published = new AtomicInteger();
        try (ExecutorService threads = Executors.newCachedThreadPool()) {
            List<Future<Integer>> readers = IntStream.range(0, 2)
                    .mapToObj(i -> threads.submit(() -> readUntil(epochs, published, length)))
                    .toList();
            try {
                for (int epoch = 0; epoch < epochs; epoch++) {
                    store.stage(BASE.withEpoch(epoch), epoch + 1, delta(0, filled(epoch ^ (epoch + 1), length)));
                    published.set(epoch + 1);
                }
            } finally {
                published.set(epochs);
            }
            for (Future<Integer> reader : readers) {
                assertThat(reader.get()).isPositive();
            }
        }
    }

    private int readUntil(int lastEpoch, AtomicInteger published, int length) {
        int reads = 0;
        for (int epoch = 0; epoch < lastEpoch; ) {
            epoch = published.get();
            try {
                assertThat(Arrays.mismatch(drain(store.read(BASE.withEpoch(epoch), 0, length)), filled(epoch, length)))
                        .isEqualTo(-1);
                reads++;
            } catch (ChunkException e) {
                assertThat(e.reason()).isEqualTo(Reason.STALE);
            }
        }
        return reads;
    }

    private static byte[] filled(int value, int length) {
        byte[] bytes = new byte[length];
        Arrays.fill(bytes, (byte) value);
        return bytes;
    }
}
