package io.rackweave.stripes.salvage;

import static io.rackweave.chunkstore.ChunkChecksum.BLOCK_BYTES;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufAllocator;
import io.rackweave.chunkstore.CheckedBlocks;
import io.rackweave.chunkstore.ChunkClient;
import io.rackweave.chunkstore.ChunkException;
import io.rackweave.metadata.proto.Holder;
import io.rackweave.metadata.proto.Stripe;
import io.rackweave.stripes.Stripes;
import io.rackweave.transport.Futures;
import io.rackweave.transport.Purpose;
import java.io.IOException;
import java.time.Duration;
import java.util.BitSet;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Gets the sound blocks of one copy from its holder, whichever release that runs. Its calls block. */
public record BlockReader(ChunkClient chunks, ByteBufAllocator allocator, Purpose purpose) {
    /** The most blocks to ask for at once. */
    static final int MAX_BLOCKS = 64;

    static final Duration TIMEOUT = Duration.ofSeconds(20);

    /** A holder of an older release refuses the whole range, and names its first bad block in these words. */
    private static final Pattern FIRST_BAD_BLOCK = Pattern.compile("block (\\d{1,9}) fails its checksum$");

    /** Each bad block costs such a holder two calls. After this many, the rest of the range counts as bad. */
    private static final int MAX_BLOCKS_SKIPPED = 8;

    /** The blocks from {@code from} up to {@code to} of one copy. */
    record Range(Stripe stripe, int chunk, Holder holder, int from, int to) {
        long offset() {
            return (long) from * BLOCK_BYTES;
        }

        int bytes() {
            return (int) (Math.min((long) to * BLOCK_BYTES, stripe.getChunkBytes()) - offset());
        }

        Range part(int first, int end) {
            return new Range(stripe, chunk, holder, first, end);
        }
    }

    /** The number of blocks that so many bytes touch. */
    static int blocksIn(long bytes) {
        return (int) Math.ceilDiv(bytes, BLOCK_BYTES);
    }

    /** Damage is no failure, and shows as bad blocks. */
    CheckedBlocks read(Range range, boolean withBytes, Duration timeout) throws IOException {
        try {
            return call(range, withBytes, timeout);
        } catch (ChunkException refusal) {
            return readAround(range, refusal, timeout);
        }
    }

    private CheckedBlocks readAround(Range range, ChunkException firstRefusal, Duration timeout) throws IOException {
        int badBlock = badBlockIn(firstRefusal);
        var bad = new BitSet();
        bad.set(0, range.to - range.from);
        try (var found = new CheckedBlocks(allocator.directBuffer(range.bytes()).writeZero(range.bytes()), bad)) {
            int next = range.from;
            for (int skipped = 0; skipped < MAX_BLOCKS_SKIPPED && badBlock >= next && badBlock < range.to; skipped++) {
                fill(range.part(next, badBlock), range, found, timeout);
                next = badBlock + 1;
                badBlock = fill(range.part(next, range.to), range, found, timeout);
            }
            return new CheckedBlocks(found.bytes().retain(), bad);
        }
    }

    /** Adds a part to what was found of the whole. If the holder refuses, returns the block that it names. Else -1. */
    private int fill(Range part, Range whole, CheckedBlocks found, Duration timeout) throws IOException {
        if (part.from == part.to) {
            return -1;
        }
        int at = part.from - whole.from;
        try (CheckedBlocks blocks = call(part, true, timeout)) {
            ByteBuf bytes = blocks.bytes();
            found.bytes().setBytes(at * BLOCK_BYTES, bytes, bytes.readerIndex(), part.bytes());
            found.bad().clear(at, part.to - whole.from);
            blocks.bad().stream().forEach(block -> found.bad().set(at + block));
            return -1;
        } catch (ChunkException refusal) {
            return badBlockIn(refusal);
        }
    }

    /** -1 if the damage is to no block in particular. A refusal for another reason is thrown. */
    private static int badBlockIn(ChunkException refusal) throws ChunkException {
        if (refusal.reason() != ChunkException.Reason.CORRUPT) {
            throw refusal;
        }
        Matcher named = FIRST_BAD_BLOCK.matcher(String.valueOf(refusal.getMessage()));
        return named.find() ? Integer.parseInt(named.group(1)) : -1;
    }

    private CheckedBlocks call(Range range, boolean withBytes, Duration timeout) throws IOException {
        return Futures.await(chunks.salvage(
                Stripes.node(range.holder),
                Stripes.ref(range.stripe, range.chunk, range.holder),
                range.offset(),
                range.bytes(),
                withBytes,
                purpose,
                timeout));
    }
}
