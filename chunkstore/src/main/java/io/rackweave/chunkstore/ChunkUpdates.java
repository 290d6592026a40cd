package io.rackweave.chunkstore;

import static io.rackweave.chunkstore.ChunkChecksum.BLOCK_BYTES;

import com.google.protobuf.ByteString;
import io.rackweave.chunkstore.ChunkException.Reason;
import io.rackweave.chunkstore.proto.IndexEntry;
import io.rackweave.chunkstore.proto.StagingEntry;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.NoSuchFileException;
import java.util.BitSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.TreeMap;

/** Changes a chunk in place with no write hole: new blocks are durable in the index before any old one goes. */
final class ChunkUpdates {
    private static final int MAX_RUN_BLOCKS = 64;

    private ChunkUpdates() {}

    /** Returns the new epoch's checksum. The caller holds the chunk's read lock. */
    static int stage(OpenChunk chunk, long newEpoch, List<Delta> deltas) throws ChunkException {
        StoredChunk stored = chunk.stored();
        ChunkRef base = stored.ref();
        ByteBuffer table = ByteBuffer.wrap(chunk.copyOfTable());
        var checksum = new ChunkChecksum(base.stripe(), base.index());
        Map<Integer, byte[]> runs = readRuns(chunk, touchedBlocks(deltas, stored.length()));
        runs.forEach((firstBlock, run) -> {
            deltas.forEach(delta -> xorOverlap(delta, run, (long) firstBlock * BLOCK_BYTES));
            for (int at = 0; at < run.length; at += BLOCK_BYTES) {
                int block = firstBlock + at / BLOCK_BYTES;
                ByteBuffer bytes = ByteBuffer.wrap(run, at, Math.min(BLOCK_BYTES, run.length - at));
                table.putInt(block * Integer.BYTES, checksum.ofBlock(block, bytes));
            }
        });
        StagingEntry staging = StagingEntry.newBuilder()
                .setStripe(base.stripe())
                .setIndex(base.index())
                .setBaseEpoch(base.epoch())
                .setTable(ByteString.copyFrom(table.array()))
                .addAllRuns(runs.keySet())
                .build();

        Disk disk = stored.disk();
        Optional<StagingEntry> earlier = disk.get(() -> disk.index().findStaging(base.file(), newEpoch));
        if (earlier.isEmpty()) {
            disk.claimSpace(runs.values().stream().mapToLong(run -> run.length).sum());
            disk.run(() -> disk.index().stage(base.file(), newEpoch, staging, runs));
        } else if (!earlier.get().getTable().equals(staging.getTable())) {
            throw new IllegalArgumentException(base + " already has other bytes staged under epoch " + newEpoch);
        }
        return ChunkChecksum.ofTable(table.array());
    }

    /** Brings the chunk to a staged epoch, or finishes doing so. The caller holds the chunk's write lock. */
    static void apply(StoredChunk stored, long epoch) throws ChunkException {
        Disk disk = stored.disk();
        long file = stored.file();
        StagingEntry staging =
                disk.get(() -> disk.index().findStaging(file, epoch)).orElseThrow(() -> stale(stored, epoch));
        byte[] table = staging.getTable().toByteArray();
        IndexEntry applied = stored.entry().toBuilder()
                .setEpoch(epoch)
                .setChecksum(ChunkChecksum.ofTable(table))
                .setApplying(false)
                .build();
        disk.run(() -> {
            try (FileAccess.OpenFile target = openForOverwrite(stored)) {
                // First, so that if the writes are cut off, the old epoch reads as stale and not as damaged.
                disk.index().advance(file, applied.toBuilder().setApplying(true).build());
                for (int firstBlock : staging.getRunsList()) {
                    byte[] run = disk.index().stagedRun(file, epoch, firstBlock);
                    target.write(ByteBuffer.wrap(run), (long) firstBlock * BLOCK_BYTES);
                    disk.queue().nextStep();
                }
                target.write(ChunkFormat.trailer(applied, table), applied.getLength());
                target.sync();
            }
            disk.index().advance(file, applied);
        });
    }

    static ChunkException stale(StoredChunk stored, long wantedEpoch) {
        return new ChunkException(Reason.STALE, stored.ref() + " is not at epoch " + wantedEpoch);
    }

    private static FileAccess.OpenFile openForOverwrite(StoredChunk stored) throws IOException {
        try {
            return stored.open(FileAccess.Mode.OVERWRITE);
        } catch (NoSuchFileException e) {
            throw stored.disk().unreadable(stored.ref(), e);
        }
    }

    private static BitSet touchedBlocks(List<Delta> deltas, long chunkLength) {
        var touched = new BitSet();
        for (Delta delta : deltas) {
            int length = delta.bytes().readableBytes();
            Objects.checkFromIndexSize(delta.offset(), length, chunkLength);
            if (length > 0) {
                touched.set(
                        (int) (delta.offset() / BLOCK_BYTES), (int) Math.ceilDiv(delta.offset() + length, BLOCK_BYTES));
            }
        }
        return touched;
    }

    /** The old bytes of the blocks, as runs by their first block. */
    private static Map<Integer, byte[]> readRuns(OpenChunk chunk, BitSet blocks) throws ChunkException {
        Map<Integer, byte[]> runs = new TreeMap<>();
        for (int first = blocks.nextSetBit(0); first >= 0; ) {
            int end = Math.min(blocks.nextClearBit(first), first + MAX_RUN_BLOCKS);
            long endByte = Math.min(chunk.stored().length(), (long) end * BLOCK_BYTES);
            byte[] run = new byte[(int) (endByte - (long) first * BLOCK_BYTES)];
            chunk.readBlocks(first, ByteBuffer.wrap(run));
            runs.put(first, run);
            first = blocks.nextSetBit(end);
        }
        return runs;
    }

    private static void xorOverlap(Delta delta, byte[] run, long runOffset) {
        long from = Math.max(delta.offset(), runOffset);
        long to = Math.min(delta.offset() + delta.bytes().readableBytes(), runOffset + run.length);
        if (from >= to) {
            return;
        }
        byte[] change = new byte[(int) (to - from)];
        delta.bytes().getBytes(delta.bytes().readerIndex() + (int) (from - delta.offset()), change);
        int at = (int) (from - runOffset);
        for (int i = 0; i < change.length; i++) {
            run[at + i] ^= change[i];
        }
    }
}
