package io.rackweave.chunkstore;

import static org.assertj.core.api.Assertions.assertThat;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.rackweave.chunkstore.ChunkException.Reason;
import java.io.IOException;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Kills the store before each of its file operations in turn, with and without a power cut. */
class CrashTest extends StoreFixture {
    private static final int LENGTH = 5 * BLOCK + 7;
    private final byte[] data = bytes(1, LENGTH);

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aChunkIsWholeIfItWasSealedAndOtherwiseGone(boolean powerCut) throws IOException {
        int calls = 0;
        while (!survives(calls, powerCut, () -> put(ref(1), data))) {
            assertThat(chunkFiles()).isEmpty();
            assertFails(Reason.MISSING, () -> store.stat(ref(1)));
            calls++;
        }
        assertThat(calls).as("open, two writes and two syncs").isEqualTo(5);
        assertThat(read(ref(1), LENGTH)).isEqualTo(data);
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aTornApplyIsFinishedByTheNextRead(boolean powerCut) throws IOException {
        files.tearWrites = true;
        byte[] expected = data.clone();
        expected[1] ^= 1;
        expected[LENGTH - 1] ^= 1;
        ByteBuf one = Unpooled.wrappedBuffer(new byte[] {1});
        boolean finished = false;
        for (int calls = 0; !finished; calls++) {
            ChunkRef old = ref(calls);
            ChunkRef updated = old.withEpoch(5);
            put(old, data);
            store.stage(old, 5, List.of(new Delta(1, one), new Delta(LENGTH - 1, one)));

            finished = survives(calls, powerCut, () -> store.apply(updated));
            if (calls == 0) {
                assertThat(read(old, LENGTH)).isEqualTo(data);
            } else {
                assertFails(Reason.STALE, () -> read(old, LENGTH));
            }
            assertThat(read(updated, LENGTH)).isEqualTo(expected);
            assertThat(store.verify(updated).checksum()).isEqualTo(checksum(updated, expected));
            assertThat(store.stagings(null, 10)).isEmpty();
        }
    }

    @Test
    void discardingAHalfAppliedStagingFinishesIt() throws IOException {
        files.tearWrites = true;
        put(ref(1), data);
        store.stage(ref(1), 5, List.of(new Delta(0, Unpooled.wrappedBuffer(data))));
        assertThat(survives(1, false, () -> store.apply(ref(1).withEpoch(5)))).isFalse();
        store.discard(new Staging(ref(1), 5));
        assertThat(read(ref(1).withEpoch(5), LENGTH)).isEqualTo(new byte[LENGTH]);
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aRepeatedDeleteLeavesNothing(boolean powerCut) throws IOException {
        boolean finished = false;
        for (int calls = 0; !finished; calls++) {
            put(ref(1), data);
            finished = survives(calls, powerCut, () -> store.delete(List.of(1L)));
            if (!finished) {
                store.delete(List.of(1L));
            }
            files.cutPower();
            assertThat(chunkFiles()).isEmpty();
            assertThat(store.chunks(null, 1)).isEmpty();
            assertThat(store.disks().getFirst().usedBytes()).isZero();
        }
    }

    @Test
    void aSlowWritersLeftoverIsFoundAfterItsDirectoryHasFilled() throws IOException {
        put(ref(1), data);
        try (ChunkWriter slow = store.create(ref(2))) {
            slow.append(buffer(data));
            fillDirectory();
            put(ref(3), data);
            files.dieAfter(0);
        }
        assertThat(chunkFiles()).hasSize(3);
        reopen();
        assertThat(chunkFiles())
                .containsExactlyInAnyOrder(
                        root.resolve("one/data/0/0000000000000001.chunk"),
                        root.resolve("one/data/1/0000000000000003.chunk"));

        store.delete(List.of(1L));
        assertThat(root.resolve("one/data/0")).doesNotExist();
        reopen();
        assertThat(read(ref(3), LENGTH)).isEqualTo(data);
    }

    private void fillDirectory() throws IOException {
        for (int i = 0; i < ChunkDirectories.FILES_PER_DIRECTORY; i++) {
            store.create(ref(100 + i)).close();
        }
    }

    private boolean survives(int calls, boolean powerCut, Disk.Work work) throws IOException {
        files.dieAfter(calls);
        boolean finished = true;
        try {
            work.run();
        } catch (ChunkException e) {
            finished = false;
        }
        if (powerCut) {
            files.cutPower();
        }
        reopen();
        return finished;
    }
}
