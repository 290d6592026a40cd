package io.rackweave.repair.read;

import io.rackweave.config.ReadsConfig;
import io.rackweave.ec.Code;
import io.rackweave.stripes.read.ReadPlan;
import io.rackweave.stripes.read.ReadPlan.Fetch;
import io.rackweave.stripes.read.ReadPlan.Strategy;
import io.rackweave.stripes.read.ReadPlanner;
import io.rackweave.stripes.read.ReadProblem;
import io.rackweave.stripes.read.Source;
import java.util.BitSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;

/**
 * The server's read planner. {@link EnumeratedGreedy} chooses the chunks; its answer is then refined by a {@link
 * Spread} or a chain where those are faster.
 */
public final class EgPlanner implements ReadPlanner {
    /** Unless the config sets d, it is the largest that gives no more sets of k to try than this. */
    private static final int USUAL_SUBSETS = 30;
    /** A wide code has billions of sets, so even a configured d stops here. */
    private static final int MOST_SUBSETS = 10_000;
    /** A spread makes more calls and decodes more, so it must gain something. */
    private static final double SPREAD_MUST_TAKE = 0.95;

    private final ReadsConfig config;
    private final Map<Code, EnumeratedGreedy> searches = new ConcurrentHashMap<>();

    public EgPlanner(ReadsConfig config) {
        this.config = config;
    }

    @Override
    public Optional<ReadPlan> plan(ReadProblem problem) {
        boolean thrifty = config.prefer() == ReadsConfig.Preference.TRAFFIC;
        Candidates proven = Candidates.byProvenCost(problem);
        Optional<ReadPlan> direct = proven.plan(problem.wanted()).filter(proven::isFastEnough);
        if (direct.isPresent() && cannotBeBeaten(direct.get(), proven, problem, thrifty)) {
            return direct;
        }
        if (thrifty) {
            Optional<ReadPlan> searched = search(proven, problem).filter(proven::isFastEnough);
            if (direct.isPresent()
                    && searched.filter(plan -> saves(plan, direct.get())).isEmpty()) {
                return direct;
            }
            if (searched.isPresent()) {
                return Optional.of(orChain(searched.get(), proven, problem));
            }
        }
        Candidates estimated = Candidates.byEstimate(problem);
        return search(estimated, problem)
                .map(plan -> orSpread(plan, estimated, problem))
                .map(plan -> orChain(plan, proven, problem));
    }

    private static boolean cannotBeBeaten(ReadPlan direct, Candidates proven, ReadProblem problem, boolean thrifty) {
        int k = problem.code().dataChunks();
        // Decoding for so few chunks at least doubles what the gateway takes in. Only a slow holder is worth that.
        boolean few = 2 * problem.wanted().cardinality() <= k;
        if (!thrifty) {
            return few;
        }
        return direct.crossRackBytes() <= (long) Math.max(0, k - proven.nearChunks()) * problem.bytes();
    }

    private static boolean saves(ReadPlan plan, ReadPlan over) {
        return plan.crossRackBytes() < over.crossRackBytes();
    }

    private Optional<ReadPlan> search(Candidates candidates, ReadProblem problem) {
        int d = config.searchNodes().isPresent()
                ? Math.min(config.searchNodes().getAsInt(), widthGiving(MOST_SUBSETS, problem.code()))
                : widthGiving(USUAL_SUBSETS, problem.code());
        return searchOf(problem.code())
                .solve(problem.wanted().stream().toArray(), candidates.costs(), candidates.prices(), d)
                .flatMap(solution -> candidates.plan(solution.blocks()));
    }

    private EnumeratedGreedy searchOf(Code code) {
        return searches.computeIfAbsent(code, _ -> new EnumeratedGreedy(code, 1));
    }

    private static int widthGiving(int mostSubsets, Code code) {
        int k = code.dataChunks();
        int d = k;
        long subsets = 1;
        while (d < code.chunks() && subsets * (d + 1) / (d + 1 - k) <= mostSubsets) {
            d++;
            subsets = subsets * d / (d - k);
        }
        return d;
    }

    private ReadPlan orSpread(ReadPlan plan, Candidates candidates, ReadProblem problem) {
        int k = problem.code().dataChunks();
        List<Source> sources =
                candidates.cheapest(Math.max(k, config.searchNodes().orElse(Integer.MAX_VALUE)));
        if (sources.size() <= k || !problem.inHand().isEmpty() || problem.bytes() <= ReadPlan.GRAIN_BYTES) {
            return plan;
        }
        ReadPlan spread = Candidates.predict(Strategy.SPREAD, Spread.over(sources, k, problem.bytes()));
        return spread.nanos() < SPREAD_MUST_TAKE * plan.nanos() && everySliceDecodes(spread, problem) ? spread : plan;
    }

    private boolean everySliceDecodes(ReadPlan spread, ReadProblem problem) {
        EnumeratedGreedy search = searchOf(problem.code());
        int[] wanted = problem.wanted().stream().toArray();
        // The set of chunks changes only where a fetch starts.
        return spread.fetches().stream().mapToInt(Fetch::from).distinct().allMatch(start -> {
            BitSet chunks = new BitSet();
            for (Fetch fetch : spread.fetches()) {
                if (fetch.from() <= start && start < fetch.to()) {
                    chunks.set(fetch.source().chunk());
                }
            }
            return search.suffice(chunks, wanted);
        });
    }

    private static ReadPlan orChain(ReadPlan plan, Candidates proven, ReadProblem problem) {
        ReadProblem.History history = problem.history();
        boolean rebuildsOneChunk = plan.strategy() != Strategy.DIRECT
                && problem.wanted().cardinality() == 1
                && problem.inHand().isEmpty();
        return history != null && rebuildsOneChunk
                ? ReadChains.fasterOf(plan, proven.fastEnough(), problem, history)
                : plan;
    }
}
