package io.rackweave.chunkstore;

import static org.assertj.core.api.Assertions.assertThat;

import io.netty.buffer.Unpooled;
import io.rackweave.chunkstore.ChunkException.Reason;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class DamageTest extends StoreFixture {
    private static final int LENGTH = BLOCK + 100;
    private final byte[] data = bytes(1, LENGTH);

    @Test
    void aFlipAnywhereInTheFileIsFoundAndTheFileIsKept() throws IOException {
        put(ref(1), data);
        Path file = fileOf(ref(1));
        for (long offset = 0; offset < Files.size(file); offset++) {
            store.verify(ref(1));
            flip(file, offset);
            assertFails(Reason.CORRUPT, () -> store.verify(ref(1)));
            assertFails(Reason.CORRUPT, () -> read(ref(1), LENGTH));
            flip(file, offset);
        }
        flip(file, LENGTH + 9);
        reopen();
        assertThat(file).exists();
        assertThat(store.disks().getFirst().inService()).isTrue();
    }

    @Test
    void aReadChecksExactlyTheBlocksThatItTouches() throws IOException {
        put(ref(1), data);
        flip(fileOf(ref(1)), BLOCK + 99);
        assertThat(read(ref(1), BLOCK)).isEqualTo(Arrays.copyOf(data, BLOCK));
        assertFails(Reason.CORRUPT, () -> read(ref(1), BLOCK + 1));
    }

    @Test
    void anotherChunksFileDoesNotPassEvenUnderAnOpenDescriptor() throws IOException {
        put(ref(1), data);
        put(ref(2), bytes(2, LENGTH));
        read(ref(1), 1);
        Files.write(fileOf(ref(1)), Files.readAllBytes(fileOf(ref(2))));
        assertFails(Reason.CORRUPT, () -> read(ref(1), 1));
        assertFails(Reason.CORRUPT, () -> read(ref(1), 1));
    }

    @Test
    void theFileOfAnEarlierEpochDoesNotPass() throws IOException {
        put(ref(1), data);
        byte[] old = Files.readAllBytes(fileOf(ref(1)));
        store.stage(ref(1), 5, List.of(new Delta(0, Unpooled.wrappedBuffer(new byte[] {1}))));
        store.apply(ref(1).withEpoch(5));
        Files.write(fileOf(ref(1)), old);
        assertFails(Reason.CORRUPT, () -> read(ref(1).withEpoch(5), 1));
    }

    @Test
    void theChecksumDependsOnThePlace() {
        assertThat(List.of(
                        checksum(new ChunkRef(1, 1, 1, 0), data),
                        checksum(new ChunkRef(1, 2, 1, 0), data),
                        checksum(new ChunkRef(1, 1, 2, 0), data)))
                .doesNotHaveDuplicates();
        assertThat(checksum(new ChunkRef(8, 1, 1, 9), data)).isEqualTo(checksum(new ChunkRef(1, 1, 1, 0), data));
    }

    @ParameterizedTest
    @ValueSource(ints = {0, BLOCK, LENGTH, LENGTH + 47, LENGTH + 49})
    void aFileOfTheWrongSizeIsCorrupt(int size) throws IOException {
        put(ref(1), data);
        Files.write(fileOf(ref(1)), Arrays.copyOf(Files.readAllBytes(fileOf(ref(1))), size));
        assertFails(Reason.CORRUPT, () -> store.stat(ref(1)));
        assertFails(Reason.CORRUPT, () -> read(ref(1), 1));
    }

    @Test
    void aFileCutShortWhileOpenIsCorrupt() throws IOException {
        put(ref(1), data);
        read(ref(1), 1);
        Files.write(fileOf(ref(1)), Arrays.copyOf(data, BLOCK + 1));
        assertFails(Reason.CORRUPT, () -> read(ref(1), LENGTH));
    }

    @Test
    void aDeletedFileIsMissingEvenIfItWasOpen() throws IOException {
        put(ref(1), data);
        read(ref(1), 1);
        Files.delete(fileOf(ref(1)));
        assertFails(Reason.MISSING, () -> store.stat(ref(1)));
        assertFails(Reason.MISSING, () -> store.verify(ref(1)));
        store.delete(List.of(1L));
        assertThat(store.disks().getFirst().usedBytes()).isZero();
    }

    @Test
    void anUnreadableSectorDamagesTheChunkAndNotTheDisk() throws IOException {
        put(ref(1), data);
        files.failOn("read", "Input/output error");
        assertFails(Reason.CORRUPT, () -> read(ref(1), 1));
        assertThat(store.disks().getFirst().inService()).isTrue();
    }
}
