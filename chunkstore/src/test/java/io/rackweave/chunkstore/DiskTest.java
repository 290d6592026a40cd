package io.rackweave.chunkstore;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assertions.assertThrows;

import io.netty.buffer.Unpooled;
import io.rackweave.chunkstore.ChunkException.Reason;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.Arrays;
import java.util.List;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class DiskTest extends StoreFixture {
    private final byte[] data = bytes(1, 100);

    @Test
    void aDiskKeepsItsIdUntilItIsWiped() throws IOException {
        long id = put(ref(1), data).disk();
        reopen();
        assertThat(store.disks().getFirst().id()).isEqualTo(id);

        read(ref(1), 100);
        wipe(directories.getFirst());
        assertThat(store.disks().getFirst().fault()).contains("vanished");
        assertFails(Reason.DISK_FAILED, () -> read(ref(1), 100));
        assertFails(Reason.DISK_FAILED, () -> put(ref(2), data));

        reopen();
        assertThat(store.disks()).singleElement().matches(disk -> disk.inService() && disk.id() != id);
        assertFails(Reason.MISSING, () -> store.stat(ref(1)));
    }

    @ParameterizedTest
    @ValueSource(strings = {"index", "disk"})
    void aDiskThatLostAPartIsOutOfServiceAndKeepsItsChunks(String part) throws IOException {
        put(ref(1), data);
        wipe(directories.getFirst().resolve(part));
        assertThat(store.disks().getFirst().inService()).isFalse();
        reopen();
        assertThat(store.disks().getFirst().fault()).contains(part).contains("vanished");
        assertThat(chunkFiles()).hasSize(1);
    }

    @Test
    void damageInTheIndexLogDoesNotTurnChunksIntoLeftovers() throws IOException {
        for (int file = 0; file < 5; file++) {
            put(ref(file), data);
        }
        store.close();
        flip(indexLog(), 30);
        reopen();
        assertThat(store.disks().getFirst().inService()).isFalse();
        assertThat(chunkFiles()).hasSize(5);
    }

    /** The second size spans several blocks of the log, of which the later ones stay sound. */
    @ParameterizedTest
    @ValueSource(ints = {4096, 100 << 10})
    void aTornLastWriteOfTheIndexLogCostsOnlyThatWrite(int stagedBytes) throws IOException {
        put(ref(1), new byte[stagedBytes]);
        put(ref(2), data);
        long synced = Files.size(indexLog());
        byte[] ones = new byte[stagedBytes];
        Arrays.fill(ones, (byte) 1);
        store.stage(ref(1), ref(1).epoch() + 1, List.of(new Delta(0, Unpooled.wrappedBuffer(ones))));
        store.close();
        try (var log = FileChannel.open(indexLog(), StandardOpenOption.WRITE)) {
            log.write(ByteBuffer.allocate(512), synced + 1024);
        }

        reopen();
        assertThat(store.disks().getFirst().inService()).isTrue();
        assertThat(store.stagings(null, 10)).isEmpty();
        put(ref(3), data);
        reopen();
        assertThat(store.chunks(null, 10)).containsExactly(ref(1), ref(2), ref(3));
        assertThat(store.verify(ref(2)).length()).isEqualTo(data.length);
    }

    @Test
    void aLostPageAmongUnsyncedWritesOfTheIndexCostsOnlyThose() throws IOException {
        put(ref(1), data);
        store.stage(ref(1), 5, List.of(new Delta(0, Unpooled.wrappedBuffer(data))));
        long synced = Files.size(indexLog());
        confirmMany();
        store.apply(ref(1).withEpoch(5));
        confirmMany();
        losePageAfter(synced);

        assertThat(store.disks().getFirst().fault()).isNull();
        assertThat(read(ref(1).withEpoch(5), 100)).isEqualTo(new byte[100]);
    }

    @Test
    void aLostPageBeforeASyncedWriteOfTheIndexIsDamage() throws IOException {
        put(ref(1), data);
        long synced = Files.size(indexLog());
        confirmMany();
        put(ref(2), data);
        confirmMany();
        losePageAfter(synced);

        assertThat(store.disks().getFirst().isBroken()).isTrue();
        assertThat(chunkFiles()).hasSize(2);
    }

    /** Enough to fill several blocks of the index's log, with writes that are not synced. */
    private void confirmMany() throws IOException {
        for (int write = 0; write < 4; write++) {
            store.confirm(LongStream.range(0, 1000).boxed().toList());
        }
    }

    private void losePageAfter(long position) throws IOException {
        store.close();
        try (var log = FileChannel.open(indexLog(), StandardOpenOption.WRITE)) {
            log.write(ByteBuffer.allocate(4096), Math.ceilDiv(position, 4096) * 4096);
        }
        reopen();
    }

    private Path indexLog() throws IOException {
        try (Stream<Path> index = Files.list(root.resolve("one/index"))) {
            return index.filter(path -> path.toString().endsWith(".log"))
                    .findAny()
                    .orElseThrow();
        }
    }

    @Test
    void aNewerFormatIsRefusedWithNothingTouched() throws IOException {
        store.close();
        Files.writeString(root.resolve("one/disk"), "format=2\nwhatever=else\n");
        Path leftover = Files.createFile(root.resolve("one/data/0/0000000000000009.chunk"));
        directories = List.of(root.resolve("new"), root.resolve("one"));
        assertThatThrownBy(this::reopen).hasMessageContaining("disk format 2");
        assertThat(leftover).exists();
        assertThat(root.resolve("new")).doesNotExist();
    }

    @Test
    void oneDiskUnderTwoNamesIsRefused() throws IOException {
        directories = List.of(root.resolve("one"), Files.createSymbolicLink(root.resolve("link"), root.resolve("one")));
        assertThatThrownBy(this::reopen).hasMessageContaining("List each disk once");
    }

    @ParameterizedTest
    @ValueSource(strings = {"open", "write", "sync", "syncDirectory"})
    void anErrorTakesThatDiskOutOfServiceAndTheOtherGoesOn(String failing) throws IOException {
        put(ref(1), data);
        addSecondDisk();
        files.usableBytes = path -> path.endsWith("one") ? 1L << 40 : 1;
        files.failOn(failing, "Input/output error");
        assertFails(Reason.DISK_FAILED, () -> put(ref(2), data));
        files.heal();
        files.usableBytes = path -> 1L << 40;

        assertThat(store.disks()).extracting(DiskReport::inService).containsExactly(false, true);
        assertFails(Reason.DISK_FAILED, () -> read(ref(1), 100));
        assertThat(put(ref(3), data).disk()).isEqualTo(store.disks().getLast().id());
        assertThat(read(ref(3), 100)).isEqualTo(data);
    }

    @Test
    void aFullDiskRefusesWritesWhileReadsAndDeletesGoOn() throws IOException {
        put(ref(1), data);
        files.usableBytes = path -> 100L << 20;
        assertThat(store.disks()).singleElement().matches(disk -> disk.inService() && disk.freeBytes() == 0);
        assertFails(Reason.DISK_FULL, () -> put(ref(2), data));
        assertFails(Reason.DISK_FULL, () -> store.createZeroed(ref(2), 100));
        assertFails(
                Reason.DISK_FULL, () -> store.stage(ref(1), 5, List.of(new Delta(0, Unpooled.wrappedBuffer(data)))));
        assertThat(read(ref(1), 100)).isEqualTo(data);
        store.delete(List.of(1L));
        assertThat(chunkFiles()).isEmpty();

        files.usableBytes = path -> 1L << 40;
        assertThat(put(ref(2), data).length()).isEqualTo(100);
    }

    @Test
    void aGatheredRunThatCannotBeWrittenFailsItsAppendOrTheSeal() throws IOException {
        files.failOn("write", "No space left on device");
        assertFails(Reason.DISK_FULL, () -> put(ref(1), bytes(1, WriteRuns.RUN_BYTES + 1)));
        files.failOn("write", "No space left on device");
        assertFails(Reason.DISK_FULL, () -> put(ref(1), bytes(1, WriteRuns.RUN_BYTES - 1)));
        assertThat(chunkFiles()).isEmpty();
    }

    @Test
    void runningOutOfSpaceOrDescriptorsIsNotADiskFault() throws IOException {
        try (ChunkWriter writer = store.create(ref(1))) {
            files.failOn("write", "No space left on device");
            assertFails(Reason.DISK_FULL, () -> writer.append(buffer(data)));
            files.heal();
            assertThrows(IllegalStateException.class, writer::seal);
        }
        files.failOn("open", "Too many open files");
        assertFails(Reason.DISK_FAILED, () -> put(ref(1), data));
        assertThat(chunkFiles()).isEmpty();
        assertThat(store.disks().getFirst().inService()).isTrue();
    }
}
