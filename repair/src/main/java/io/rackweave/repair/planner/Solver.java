package io.rackweave.repair.planner;

import io.rackweave.ec.Code;
import io.rackweave.ec.Matrix;
import io.rackweave.stripes.plan.Helper;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** Asks a code which sets of chunks make the wanted ones, and remembers the answers. */
public final class Solver {
    private static final int REMEMBERED = 8192;

    private final Code code;
    private final int[] wanted;
    private final Map<BitSet, Optional<Matrix>> answers = new HashMap<>();

    public Solver(Code code, int[] wanted) {
        this.code = code;
        this.wanted = wanted.clone();
    }

    public boolean suffices(BitSet chunks) {
        return solve(chunks).isPresent();
    }

    /** Gives each copy of a sufficient path its coefficients. */
    public List<Helper> helpers(List<Copy> path) {
        BitSet chunks = chunksOf(path);
        Matrix coefficients = solve(chunks).orElseThrow();
        int[] columnOf = new int[code.chunks()];
        int columns = 0;
        for (int chunk = chunks.nextSetBit(0); chunk >= 0; chunk = chunks.nextSetBit(chunk + 1)) {
            columnOf[chunk] = columns++;
        }
        List<Helper> helpers = new ArrayList<>(path.size());
        for (Copy copy : path) {
            Integer[] column = new Integer[wanted.length];
            Arrays.setAll(column, row -> coefficients.get(row, columnOf[copy.chunk()]));
            helpers.add(new Helper(copy.node(), copy.chunk(), List.of(column)));
        }
        return helpers;
    }

    public static BitSet chunksOf(List<Copy> copies) {
        var chunks = new BitSet();
        for (Copy copy : copies) {
            chunks.set(copy.chunk());
        }
        return chunks;
    }

    private Optional<Matrix> solve(BitSet chunks) {
        Optional<Matrix> answer = answers.get(chunks);
        if (answer == null) {
            if (answers.size() >= REMEMBERED) {
                answers.clear();
            }
            answer = code.solve(chunks.stream().toArray(), wanted);
            answers.put((BitSet) chunks.clone(), answer);
        }
        return answer;
    }
}
