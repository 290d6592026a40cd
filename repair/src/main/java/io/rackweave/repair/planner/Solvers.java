package io.rackweave.repair.planner;

import io.rackweave.ec.Code;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** Keeps a {@link Solver} for each code and set of wanted chunks in recent use. Not thread-safe. */
public final class Solvers {
    private static final int KEPT = 64;

    private record Question(Code code, List<Integer> wanted) {}

    private final Map<Question, Solver> solvers = new HashMap<>();

    public Solver of(Code code, int[] wanted) {
        if (solvers.size() > KEPT) {
            solvers.clear();
        }
        List<Integer> chunks = new ArrayList<>(wanted.length);
        for (int chunk : wanted) {
            chunks.add(chunk);
        }
        return solvers.computeIfAbsent(new Question(code, chunks), _ -> new Solver(code, wanted));
    }
}
