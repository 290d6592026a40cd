package io.rackweave.stripes.salvage;

import static io.rackweave.chunkstore.ChunkChecksum.BLOCK_BYTES;

import io.netty.buffer.ByteBuf;
import io.rackweave.chunkstore.CheckedBlocks;
import io.rackweave.chunkstore.ChunkException;
import io.rackweave.stripes.Stripes;
import io.rackweave.stripes.salvage.BlockReader.Range;
import io.rackweave.transport.Futures;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.lang.foreign.MemorySegment;
import java.time.Duration;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;

/** Gets a run of blocks of one chunk. It asks further copies only for the part that the earlier ones left open. */
final class SalvageStep implements AutoCloseable {
    /** When no answer has come for this long, other copies are asked as well. */
    private static final Duration HEDGE_AFTER = Duration.ofMillis(500);

    private static final Duration TIMEOUT_IF_DOWN = Duration.ofSeconds(2);

    private record Call(Range range, CompletableFuture<CheckedBlocks> reply) {}

    private record Answer(Range range, CheckedBlocks blocks) {
        boolean has(int block) {
            return block >= range.from() && block < range.to() && !blocks.bad().get(block - range.from());
        }

        MemorySegment segment(int block, int bytes) {
            ByteBuf all = blocks.bytes();
            return Stripes.segment(all, all.readerIndex() + (block - range.from()) * BLOCK_BYTES, bytes);
        }
    }

    private final Salvage.Context context;
    private final int wanted;
    private final Range run;
    private final List<Range> unasked;
    private final List<Call> pending = new ArrayList<>();
    private final List<Call> late = new ArrayList<>();
    private final List<Answer> answers = new ArrayList<>();
    private final Semaphore news = new Semaphore(0);

    /** The blocks that the answers do not yet give. */
    private final BitSet open = new BitSet();

    /** {@code copies} has the same blocks of every copy, in the order in which to ask them. */
    SalvageStep(Salvage.Context context, int wanted, List<Range> copies) {
        this.context = context;
        this.wanted = wanted;
        this.run = copies.getFirst();
        this.unasked = new ArrayList<>(copies);
        open.set(run.from(), run.to());
    }

    /** Returns once every block can be decoded. */
    void fetch() throws Salvage.UndecodableException, InterruptedIOException {
        while (!open.isEmpty()) {
            askEnoughFor(open.nextSetBit(0));
            if (pending.isEmpty() && late.isEmpty()) {
                throw new Salvage.UndecodableException(run.stripe(), wanted, open.nextSetBit(0));
            }
            awaitNews();
            collect(pending);
            collect(late);
            for (int block = open.nextSetBit(0); block >= 0; block = open.nextSetBit(block + 1)) {
                open.set(block, !suffice(sourcesOf(block).keySet()));
            }
        }
    }

    /** Asks as many copies as would give the block if all turned out sound there, or else all that might help. */
    private void askEnoughFor(int block) {
        var expected = new TreeSet<>(sourcesOf(block).keySet());
        pending.forEach(call -> expected.add(call.range.chunk()));
        for (Range copy : List.copyOf(unasked)) {
            if (suffice(expected)) {
                return;
            }
            if (expected.add(copy.chunk())) {
                unasked.remove(copy);
                ask(copy.part(block, open.length()));
            }
        }
    }

    private void ask(Range range) {
        boolean down = context.reach().apply(range.holder()) == Salvage.Reach.DOWN;
        var reply = new CompletableFuture<CheckedBlocks>();
        Thread.ofVirtual().name("salvage").start(() -> {
            try {
                reply.complete(context.reader().read(range, true, down ? TIMEOUT_IF_DOWN : BlockReader.TIMEOUT));
            } catch (IOException | RuntimeException | Error e) {
                reply.completeExceptionally(e);
            }
            news.release();
        });
        pending.add(new Call(range, reply));
    }

    private void awaitNews() throws InterruptedIOException {
        try {
            if (!news.tryAcquire(HEDGE_AFTER.toNanos(), TimeUnit.NANOSECONDS)) {
                pending.forEach(call -> context.laggards().add(call.range.holder()));
                late.addAll(pending);
                pending.clear();
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new InterruptedIOException(
                    "interrupted while reading stripe " + run.stripe().getId());
        }
    }

    private void collect(List<Call> calls) {
        for (Call call : List.copyOf(calls)) {
            if (call.reply.isDone()) {
                calls.remove(call);
                note(call.range, call.reply);
            }
        }
    }

    private void note(Range range, CompletableFuture<CheckedBlocks> reply) {
        try {
            CheckedBlocks blocks = Futures.await(reply);
            answers.add(new Answer(range, blocks));
            context.laggards().remove(range.holder());
            if (context.reach().apply(range.holder()) != Salvage.Reach.SAME_RACK) {
                context.crossRackBytes().add(range.bytes());
            }
            if (!blocks.bad().isEmpty()) {
                String detail = "node %s: chunk %d has bad blocks"
                        .formatted(range.holder().getNode(), range.chunk());
                context.faults().accept(range.holder(), new ChunkException(ChunkException.Reason.CORRUPT, detail));
            }
        } catch (IOException e) {
            context.laggards().add(range.holder());
            context.faults().accept(range.holder(), e);
        }
    }

    /** For each chunk that is sound at this block, an answer that has it. */
    private SortedMap<Integer, Answer> sourcesOf(int block) {
        SortedMap<Integer, Answer> sources = new TreeMap<>();
        for (Answer answer : answers) {
            if (answer.has(block)) {
                sources.putIfAbsent(answer.range.chunk(), answer);
            }
        }
        return sources;
    }

    private boolean suffice(Set<Integer> chunks) {
        return chunks.contains(wanted)
                || (!chunks.isEmpty()
                        && context.codec()
                                .decoder(indexes(chunks), new int[] {wanted})
                                .isPresent());
    }

    /** Once they are fetched, writes the blocks to the start of the buffer. */
    void decode(ByteBuf target) {
        for (int block = run.from(); block < run.to(); block++) {
            int bytes = run.part(block, block + 1).bytes();
            MemorySegment output = Stripes.segment(target, (block - run.from()) * BLOCK_BYTES, bytes);
            SortedMap<Integer, Answer> sources = sourcesOf(block);
            Answer own = sources.get(wanted);
            if (own != null) {
                output.copyFrom(own.segment(block, bytes));
                continue;
            }
            List<MemorySegment> inputs = new ArrayList<>();
            for (Answer source : sources.values()) {
                inputs.add(source.segment(block, bytes));
            }
            context.codec()
                    .decode(
                            indexes(sources.keySet()),
                            inputs.toArray(MemorySegment[]::new),
                            new int[] {wanted},
                            new MemorySegment[] {output},
                            bytes);
        }
    }

    private static int[] indexes(Set<Integer> chunks) {
        return chunks.stream().mapToInt(Integer::intValue).toArray();
    }

    @Override
    public void close() {
        answers.forEach(answer -> answer.blocks.close());
        late.addAll(pending);
        for (Call call : late) {
            var _ = call.reply.thenAccept(CheckedBlocks::close);
        }
    }
}
