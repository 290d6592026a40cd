package io.rackweave.stripes.salvage;

import static io.rackweave.chunkstore.ChunkChecksum.BLOCK_BYTES;

import io.netty.buffer.ByteBuf;
import io.rackweave.ec.Codec;
import io.rackweave.metadata.StripeFiles;
import io.rackweave.metadata.proto.Holder;
import io.rackweave.metadata.proto.Stripe;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.BiConsumer;
import java.util.function.Function;

/**
 * Makes ranges of a stripe's chunks from whichever blocks are sound. It works in steps, and asks each copy at most
 * once in a step, however damaged it is. One thread at a time may use it.
 */
public final class Salvage {
    /** Wide codes take shorter steps, so that a step's blocks of all copies fit in this. */
    public static final int MAX_BUFFERED_BYTES = 4 << 20;

    /** Where a copy is, best first. */
    public enum Reach {
        SAME_RACK,
        OTHER_RACK,
        /** Said to be down or gone. It is asked only if the others do not suffice, and is not waited for long. */
        DOWN
    }

    /** Some block has too few sound blocks beside it. */
    public static final class UndecodableException extends IOException {
        UndecodableException(Stripe stripe, int chunk, int block) {
            super("block %d of chunk %d of stripe %d cannot be read, and too few chunks are sound there to decode it"
                    .formatted(block, chunk, stripe.getId()));
        }
    }

    /**
     * What the steps share.
     *
     * @param faults hears, on the caller's thread, of each copy that had bad blocks or failed
     * @param laggards the copies that failed or were late when they were last asked
     */
    record Context(
            BlockReader reader,
            Codec codec,
            Function<Holder, Reach> reach,
            BiConsumer<Holder, IOException> faults,
            Set<Holder> laggards,
            LongAdder crossRackBytes) {}

    private final Context context;
    private final Stripe stripe;
    private final int stepBlocks;

    /** {@code faults} hears, on the caller's thread, of each copy that had bad blocks or failed. */
    public Salvage(
            BlockReader reader,
            Codec codec,
            Stripe stripe,
            Function<Holder, Reach> reach,
            BiConsumer<Holder, IOException> faults) {
        this.context = new Context(reader, codec, reach, faults, new HashSet<>(), new LongAdder());
        this.stripe = stripe;
        int copies = StripeFiles.holders(stripe).size();
        this.stepBlocks = Math.clamp(MAX_BUFFERED_BYTES / BLOCK_BYTES / copies, 1, BlockReader.MAX_BLOCKS);
    }

    /** What has come from other racks so far. */
    public long crossRackBytes() {
        return context.crossRackBytes.sum();
    }

    /** The caller releases the bytes. */
    public ByteBuf read(int chunk, long offset, int length) throws UndecodableException, InterruptedIOException {
        int first = (int) (offset / BLOCK_BYTES);
        int end = BlockReader.blocksIn(offset + length);
        int size = (end - first) * BLOCK_BYTES;
        ByteBuf blocks = context.reader.allocator().directBuffer(size, size).writerIndex(size);
        try {
            for (int from = first; from < end; from += stepBlocks) {
                int to = Math.min(end, from + stepBlocks);
                try (var step = new SalvageStep(context, chunk, copiesFor(chunk, from, to))) {
                    step.fetch();
                    step.decode(blocks.slice((from - first) * BLOCK_BYTES, (to - from) * BLOCK_BYTES));
                }
            }
            return blocks.retainedSlice((int) (offset % BLOCK_BYTES), length);
        } finally {
            blocks.release();
        }
    }

    /** In the order in which to ask them: the chunk itself costs least, and then its local group, if it has one. */
    private List<BlockReader.Range> copiesFor(int wanted, int from, int to) {
        record Ranked(BlockReader.Range copy, boolean down, boolean lags, int kinship, Reach reach) {}
        List<Integer> group = context.codec.code().localGroups().stream()
                .filter(chunks -> chunks.contains(wanted))
                .findAny()
                .orElse(List.of());
        List<Ranked> copies = new ArrayList<>();
        for (int chunk = 0; chunk < stripe.getChunksCount(); chunk++) {
            int kinship = chunk == wanted ? 0 : group.contains(chunk) ? 1 : 2;
            for (Holder holder : stripe.getChunks(chunk).getHoldersList()) {
                Reach reach = context.reach.apply(holder);
                var copy = new BlockReader.Range(stripe, chunk, holder, from, to);
                copies.add(new Ranked(copy, reach == Reach.DOWN, context.laggards.contains(holder), kinship, reach));
            }
        }
        return copies.stream()
                .sorted(Comparator.comparing(Ranked::down)
                        .thenComparing(Ranked::lags)
                        .thenComparingInt(Ranked::kinship)
                        .thenComparing(Ranked::reach))
                .map(Ranked::copy)
                .toList();
    }
}
