package io.rackweave.repair.read;

import com.github.benmanes.caffeine.cache.Caffeine;
import com.github.benmanes.caffeine.cache.LoadingCache;
import io.rackweave.ec.Code;
import io.rackweave.ec.Matrix;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Optional;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Which blocks give each data block, for any set of nodes: the non-zero places of that set's decoding matrix. An
 * equation has an element for each node, whose bits are the blocks to read there.
 */
final class Equations {
    private static final int CACHED_ELEMENTS = 1 << 20;

    /** The equations of one set of nodes. */
    static final class Table {
        private final int[] @Nullable [] byBlock;

        private Table(int[] @Nullable [] byBlock) {
            this.byBlock = byBlock;
        }

        /** Null if these nodes cannot give the block. */
        int @Nullable [] of(int block) {
            return byBlock[block];
        }
    }

    private final Code code;
    private final int blocksPerNode;
    private final LoadingCache<BitSet, Table> tables;

    Equations(Code code, int blocksPerNode) {
        this.code = code;
        this.blocksPerNode = blocksPerNode;
        this.tables = Caffeine.newBuilder()
                .maximumSize(Math.max(16, CACHED_ELEMENTS / (code.dataChunks() * nodes())))
                .executor(Runnable::run)
                .build(nodes -> preferringEarlier(nodes.stream().toArray()));
    }

    int nodes() {
        return code.chunks() / blocksPerNode;
    }

    /** The set may become a key of the cache, so the caller must not change it afterwards. */
    Table among(BitSet nodes) {
        return tables.get(nodes);
    }

    /** Uses a node only where those before it do not suffice. */
    Table preferringEarlier(int[] nodes) {
        int[] blocks = Arrays.stream(nodes)
                .flatMap(node -> IntStream.range(node * blocksPerNode, (node + 1) * blocksPerNode))
                .toArray();
        int[] @Nullable [] byBlock = new int[code.dataChunks()][];
        Optional<Matrix> all =
                code.solve(blocks, IntStream.range(0, byBlock.length).toArray());
        for (int block = 0; block < byBlock.length; block++) {
            Optional<Matrix> solved = all.isPresent() ? all : code.solve(blocks, new int[] {block});
            if (solved.isPresent()) {
                byBlock[block] = equation(blocks, solved.get().row(all.isPresent() ? block : 0));
            }
        }
        return new Table(byBlock);
    }

    private int[] equation(int[] blocks, int[] coefficients) {
        int[] equation = new int[nodes()];
        for (int i = 0; i < blocks.length; i++) {
            if (coefficients[i] != 0) {
                equation[blocks[i] / blocksPerNode] |= 1 << (blocks[i] % blocksPerNode);
            }
        }
        return equation;
    }
}
