package io.rackweave.benchmarks.reads;

import io.rackweave.server.Main;
import io.rackweave.server.node.Machine;
import io.rackweave.stripes.read.ReadPlan;
import io.rackweave.stripes.read.ReadPlan.Strategy;
import io.rackweave.stripes.read.ReadProblem;
import io.rackweave.stripes.read.Source;
import java.util.List;
import java.util.Optional;

/**
 * A node ({@code node --config FILE --id ID}) that reads by FastDR's basic approach: the wanted chunks if they are
 * there, else the surviving data chunks and the first parities. Its fetching, read-ahead and hedging are the server's.
 */
public final class BasicNode {
    private BasicNode() {}

    public static void main(String[] arguments) {
        System.exit(Main.run(arguments, () -> Machine.real().withReadPlanner(_ -> BasicNode::plan)));
    }

    private static Optional<ReadPlan> plan(ReadProblem problem) {
        List<Source> unread = problem.sources().stream()
                .filter(source -> !problem.inHand().get(source.chunk()))
                .toList();
        List<Source> direct = unread.stream()
                .filter(source -> problem.wanted().get(source.chunk()))
                .toList();
        if (direct.size()
                == problem.wanted().stream()
                        .filter(chunk -> !problem.inHand().get(chunk))
                        .count()) {
            return Optional.of(plan(Strategy.DIRECT, direct, problem.bytes()));
        }
        int needed = problem.code().dataChunks() - problem.inHand().cardinality();
        return unread.size() < needed
                ? Optional.empty()
                : Optional.of(plan(Strategy.DECODE, unread.subList(0, needed), problem.bytes()));
    }

    private static ReadPlan plan(Strategy strategy, List<Source> sources, int bytes) {
        return new ReadPlan(
                strategy,
                sources.stream()
                        .map(source -> new ReadPlan.Fetch(source, 0, bytes))
                        .toList(),
                sources.stream()
                        .mapToDouble(source -> source.estimate().nanosFor(bytes))
                        .max()
                        .orElse(0),
                sources.stream().filter(Source::crossesRacks).count() * bytes);
    }
}
