package io.rackweave.stripes.salvage;

import io.rackweave.chunkstore.CheckedBlocks;
import io.rackweave.chunkstore.ChunkException;
import io.rackweave.metadata.proto.Holder;
import io.rackweave.metadata.proto.Stripe;
import io.rackweave.stripes.SideBySide;
import java.io.IOException;
import java.util.BitSet;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Predicate;
import java.util.stream.Collectors;

/**
 * Which blocks of some copies of a stripe are bad. A block is decoded from the blocks at the same position in other
 * chunks, so each position stands or falls by itself.
 *
 * @param bad the bad blocks of each copy that was asked about: all, if its holder failed to answer
 * @param unanswered why those holders failed
 */
public record BlockMap(int blocks, Map<Holder, BitSet> bad, Map<Holder, IOException> unanswered) {
    /** Has the holders read these copies, side by side. Only holders of an older release send chunk bytes for it. */
    public static BlockMap survey(BlockReader reader, Stripe stripe, Predicate<Holder> asked) throws IOException {
        int blocks = BlockReader.blocksIn(stripe.getChunkBytes());
        Map<Holder, BitSet> bad = new ConcurrentHashMap<>();
        Map<Holder, BlockReader.Range> copies = new HashMap<>();
        for (int chunk = 0; chunk < stripe.getChunksCount(); chunk++) {
            for (Holder holder : stripe.getChunks(chunk).getHoldersList()) {
                if (asked.test(holder)) {
                    copies.put(holder, new BlockReader.Range(stripe, chunk, holder, 0, blocks));
                    bad.put(holder, all(blocks));
                }
            }
        }
        Map<Holder, IOException> unanswered = new HashMap<>();
        SideBySide.forEach(
                        copies.values(),
                        Math.max(1, copies.size()),
                        copy -> bad.put(copy.holder(), badBlocks(reader, copy)))
                .forEach((copy, failure) -> unanswered.put(copy.holder(), failure));
        return new BlockMap(blocks, Map.copyOf(bad), unanswered);
    }

    private static BitSet badBlocks(BlockReader reader, BlockReader.Range copy) throws IOException {
        var bad = new BitSet();
        for (int next = 0; next < copy.to(); next += BlockReader.MAX_BLOCKS) {
            int first = next;
            var range = copy.part(first, Math.min(copy.to(), first + BlockReader.MAX_BLOCKS));
            try (CheckedBlocks checked = reader.read(range, false, BlockReader.TIMEOUT)) {
                checked.bad().stream().forEach(block -> bad.set(first + block));
            } catch (ChunkException e) {
                if (e.reason() != ChunkException.Reason.MISSING && e.reason() != ChunkException.Reason.STALE) {
                    throw e;
                }
                return all(copy.to());
            }
        }
        return bad;
    }

    private static BitSet all(int blocks) {
        var all = new BitSet();
        all.set(0, blocks);
        return all;
    }

    /** With what another survey of the same stripe found. */
    public BlockMap plus(BlockMap other) {
        Map<Holder, BitSet> allBad = new HashMap<>(bad);
        allBad.putAll(other.bad);
        Map<Holder, IOException> allUnanswered = new HashMap<>(unanswered);
        allUnanswered.putAll(other.unanswered);
        return new BlockMap(blocks, allBad, allUnanswered);
    }

    /** Each set of copies that are bad together at some position. */
    public Set<Set<Holder>> losses() {
        Set<Set<Holder>> losses = new HashSet<>();
        for (int block = 0; block < blocks; ) {
            Set<Holder> lost = new HashSet<>();
            int nextChange = blocks;
            for (Map.Entry<Holder, BitSet> copy : bad.entrySet()) {
                BitSet itsBad = copy.getValue();
                if (itsBad.get(block)) {
                    lost.add(copy.getKey());
                }
                int change = itsBad.get(block) ? itsBad.nextClearBit(block) : itsBad.nextSetBit(block);
                nextChange = change < 0 ? nextChange : Math.min(nextChange, change);
            }
            losses.add(lost);
            block = nextChange;
        }
        return losses;
    }

    /** The copies whose holders have said that they are damaged or gone. */
    public Set<Holder> damaged() {
        return bad.entrySet().stream()
                .filter(copy -> !copy.getValue().isEmpty() && !unanswered.containsKey(copy.getKey()))
                .map(Map.Entry::getKey)
                .collect(Collectors.toSet());
    }

    public boolean hasSoundBlocks(Holder copy) {
        return Optional.ofNullable(bad.get(copy)).map(BitSet::cardinality).orElse(0) < blocks;
    }
}
