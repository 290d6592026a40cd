package io.rackweave.stripes;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.buffer.UnpooledByteBufAllocator;
import io.rackweave.chunkstore.FileAccess;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Random;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class SpoolTest {
    private static final int STRIPE = 300_000;

    @TempDir
    Path directory;

    private final UnpooledByteBufAllocator allocator = new UnpooledByteBufAllocator(true);
    private final byte[] bytes = new byte[2 * STRIPE + 50_000];
    private final Disk disk = new Disk();
    private int supplied;
    private boolean supplyEnded;

    SpoolTest() {
        new Random(1).nextBytes(bytes);
    }

    @AfterEach
    void nothingIsLeft() {
        assertThat(allocator.metric().usedDirectMemory()).isZero();
        assertThat(disk.openFiles).isZero();
        assertThat(directory).isEmptyDirectory();
    }

    private ByteFeed feed(int pieceBytes, long length) {
        return new ByteFeed(
                () -> {
                    int size = Math.min(pieceBytes, bytes.length - supplied);
                    supplyEnded = size == 0;
                    if (supplyEnded) return null;
                    supplied += size;
                    return allocator.directBuffer(size).writeBytes(bytes, supplied - size, size);
                },
                length);
    }

    private void spoolAStripe(ByteFeed feed) throws IOException {
        var spools = new Spools(directory, disk, allocator, () -> true);
        long wanted = Math.min(STRIPE, feed.remaining());
        while (feed.spoolPast(wanted, spools)) assertThat(disk.openFiles).isOne();
    }

    private void copyAStripe(ByteFeed feed, ByteBuf target) throws IOException {
        feed.copyTo(target, feed.available(STRIPE, allocator));
    }

    @ParameterizedTest
    @ValueSource(ints = {7_000, 50_000, 400_000})
    void aSpooledStripeIsReadWithoutWaitingForTheClient(int pieceBytes) throws IOException {
        for (long length : new long[] {bytes.length, -1}) {
            supplied = 0;
            ByteBuf copy = Unpooled.buffer();
            try (ByteFeed feed = feed(pieceBytes, length)) {
                while (feed.remaining() > 0) {
                    spoolAStripe(feed);
                    int before = supplied;
                    assertThat(supplyEnded).isEqualTo(copy.readableBytes() == 2 * STRIPE);
                    copyAStripe(feed, copy);
                    assertThat(supplied).isEqualTo(before);
                }
            }
            assertThat(copy).isEqualTo(Unpooled.wrappedBuffer(bytes));
        }
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void aDiskThatFillsOrFailsLosesNothing(boolean saysSo) throws IOException {
        disk.writesLeft = 3;
        disk.reportsFull = saysSo;
        ByteBuf copy = Unpooled.buffer();
        try (ByteFeed feed = feed(7_000, bytes.length)) {
            spoolAStripe(feed);
            assertThat(supplied).isEqualTo(4 * 7_000);
            while (feed.remaining() > 0) copyAStripe(feed, copy);
        }
        assertThat(copy).isEqualTo(Unpooled.wrappedBuffer(bytes));
    }

    @Test
    void aFlippedBitFailsTheStripeBeforeItsLastBytes() throws IOException {
        disk.flips = true;
        try (ByteFeed feed = feed(7_000, bytes.length)) {
            spoolAStripe(feed);
            assertThatThrownBy(() -> copyAStripe(feed, Unpooled.buffer())).hasMessageContaining("damaged an upload");
        }
    }

    private static final class Disk implements FileAccess {
        int openFiles;
        int writesLeft = Integer.MAX_VALUE;
        boolean reportsFull;
        boolean flips;

        @Override
        public OpenFile open(Path path, Mode mode) throws IOException {
            OpenFile file = FileAccess.local().open(path, mode);
            openFiles++;
            return new OpenFile() {
                @Override
                public void read(ByteBuffer target, long position) throws IOException {
                    file.read(target, position);
                    if (flips && position == 0) target.put(0, (byte) (target.get(0) ^ 1));
                }

                @Override
                public void write(ByteBuffer source, long position) throws IOException {
                    if (writesLeft-- <= 0) throw new IOException("No space left on device");
                    file.write(source, position);
                }

                @Override
                public long size() throws IOException {
                    return file.size();
                }

                @Override
                public void sync() {
                    throw new AssertionError("a spool need not be durable");
                }

                @Override
                public void close() throws IOException {
                    openFiles--;
                    file.close();
                }
            };
        }

        @Override
        public void delete(Path path) throws IOException {
            Files.delete(path);
        }

        @Override
        public void syncDirectory(Path path) {
            throw new AssertionError("a spool need not be durable");
        }

        @Override
        public Space space(Path path) {
            return new Space(Long.MAX_VALUE, reportsFull && writesLeft == 0 ? 0 : Long.MAX_VALUE);
        }
    }
}
