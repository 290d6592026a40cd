package io.rackweave.stripes;

import io.rackweave.config.NodeId;
import io.rackweave.config.StorageClass;
import io.rackweave.config.layout.LayoutTable;
import io.rackweave.config.layout.LinkCosts;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Supplier;
import java.util.random.RandomGenerator;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** This gateway's optimised layouts for repeated classes. Writes take them in turn, and never wait for a search. */
public final class RepeatedLayouts {
    /** How often the average layout is used before free space is looked at again. */
    private static final int USES_A_LAYOUT = 16;

    /** Measurements wander, and a smaller change in a node's cost is not worth a search. */
    private static final double NOTABLE_CHANGE = 1.25;

    private record Edition(LayoutTable table, Map<NodeId, Double> nodeCosts, Map<StorageClass, AtomicLong> uses) {
        boolean isWorn() {
            return uses.values().stream().mapToLong(AtomicLong::get).sum() > (long) USES_A_LAYOUT * table.size();
        }

        boolean suits(Set<StorageClass> classes, Map<NodeId, Double> costs) {
            return uses.keySet().equals(classes)
                    && nodeCosts.keySet().equals(costs.keySet())
                    && costs.entrySet().stream()
                            .map(node -> node.getValue() / nodeCosts.getOrDefault(node.getKey(), 0.0))
                            .allMatch(change -> change < NOTABLE_CHANGE && change > 1 / NOTABLE_CHANGE);
        }
    }

    private final ClusterHealth health;
    private final Supplier<Collection<StorageClass>> classes;
    private final LinkCosts costs;
    private final RandomGenerator random;
    private volatile @Nullable Edition edition;

    public RepeatedLayouts(
            ClusterHealth health, Supplier<Collection<StorageClass>> classes, LinkCosts costs, RandomGenerator random) {
        this.health = health;
        this.classes = classes;
        this.costs = costs;
        this.random = random;
    }

    /** Searches again if the classes, nodes or costs have changed, or the layouts are worn. For one thread. */
    public void revise() {
        Set<StorageClass> repeated = classes.get().stream()
                .filter(storageClass -> storageClass.repetition() > 1)
                .collect(Collectors.toSet());
        if (repeated.isEmpty()) {
            return;
        }
        Map<NodeId, Long> free = health.freeBytes();
        free.values().removeIf(bytes -> bytes <= StripeWriter.CHUNK_BYTES);
        Map<NodeId, Double> nodeCosts =
                free.keySet().stream().collect(Collectors.toMap(node -> node, node -> costs.of(node, node)));
        Edition last = edition;
        if (last == null || !last.suits(repeated, nodeCosts)) {
            publish(LayoutTable.optimise(health.topology(), repeated, free, costs, quickRandom()), nodeCosts, repeated);
        } else if (last.isWorn()) {
            publish(last.table.renewed(free, costs, quickRandom()), last.nodeCosts, repeated);
        }
    }

    /** The class's next layout that needs only these nodes, as the holders of each chunk. */
    Optional<List<List<NodeId>>> next(StorageClass storageClass, Set<NodeId> usable) {
        Edition now = edition;
        AtomicLong uses = now == null ? null : now.uses.get(storageClass);
        if (now == null || uses == null) {
            return Optional.empty();
        }
        List<List<List<NodeId>>> layouts = now.table.layouts(storageClass);
        for (int tries = layouts.size(); tries > 0; tries--) {
            List<List<NodeId>> holders = layouts.get(Math.floorMod(uses.getAndIncrement(), layouts.size()));
            if (holders.stream().allMatch(usable::containsAll)) {
                return Optional.of(holders);
            }
        }
        return Optional.empty();
    }

    private void publish(LayoutTable table, Map<NodeId, Double> nodeCosts, Set<StorageClass> repeated) {
        edition = new Edition(
                table, nodeCosts, repeated.stream().collect(Collectors.toMap(each -> each, _ -> new AtomicLong())));
    }

    /** A search makes a great many draws, none of which needs to be secret. */
    private RandomGenerator quickRandom() {
        return new SplittableRandom(random.nextLong());
    }
}
