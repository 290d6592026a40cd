package io.rackweave.config.layout;

import io.rackweave.config.NodeId;
import io.rackweave.config.StorageClass;
import io.rackweave.config.Topology;
import io.rackweave.config.layout.HolderRule.Shape;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.random.RandomGenerator;
import java.util.stream.IntStream;

/**
 * Layouts for the next stripes of all repeated classes. They are optimised together, so that each node's share of the
 * copies follows its free space while recovery costs least. Immutable.
 */
public final class LayoutTable {
    /** Enough for a node's share to be met closely. */
    private static final int COPIES_A_NODE = 16;

    private static final int FEWEST_STRIPES = 8;
    private static final int MOST_STRIPES = 64;

    private record Row(StorageClass storageClass, Shape shape, List<List<NodeId>> holders) {}

    private final Site site;
    private final List<Row> rows;
    private final Map<StorageClass, List<List<List<NodeId>>>> byClass = new HashMap<>();

    private LayoutTable(Site site, List<Row> rows) {
        this.site = site;
        this.rows = rows;
        rows.forEach(row -> byClass.computeIfAbsent(row.storageClass, _ -> new ArrayList<>())
                .add(row.holders));
        byClass.replaceAll((_, layouts) -> List.copyOf(layouts));
    }

    /** The paper's MFR, and MFR-VPF where the classes differ in their repetition. */
    public static LayoutTable optimise(
            Topology topology,
            Collection<StorageClass> classes,
            Map<NodeId, Long> freeBytes,
            LinkCosts costs,
            RandomGenerator random) {
        var site = new Site(topology, freeBytes.keySet());
        List<StorageClass> wanted = new ArrayList<>();
        for (int stripe = 0; stripe < MOST_STRIPES; stripe++) {
            for (StorageClass storageClass : classes) {
                if (stripe < FEWEST_STRIPES || stripe * copies(storageClass) < COPIES_A_NODE * site.size()) {
                    wanted.add(storageClass);
                }
            }
        }
        return extend(site, List.of(), wanted, freeBytes, costs, random);
    }

    /** The paper's MFR-NB: the older half makes way for new stripes, placed beside the rest by today's free space. */
    public LayoutTable renewed(Map<NodeId, Long> freeBytes, LinkCosts costs, RandomGenerator random) {
        int half = rows.size() / 2;
        List<StorageClass> wanted =
                rows.subList(0, half).stream().map(Row::storageClass).toList();
        return extend(site, rows.subList(half, rows.size()), wanted, freeBytes, costs, random);
    }

    /** Each is the holders of every chunk of a stripe. None, if the class does not fit on the nodes. */
    public List<List<List<NodeId>>> layouts(StorageClass storageClass) {
        return byClass.getOrDefault(storageClass, List.of());
    }

    public int size() {
        return rows.size();
    }

    private static LayoutTable extend(
            Site site,
            List<Row> kept,
            List<StorageClass> wanted,
            Map<NodeId, Long> freeBytes,
            LinkCosts costs,
            RandomGenerator random) {
        // A random deal shows how near the rule lets the nodes come to their shares. Its loads are the capacities.
        List<Row> dealt = deal(site, kept, wanted, freeBytes, random);
        if (dealt.size() == kept.size() || site.isEven(costs)) return new LayoutTable(site, dealt);

        Layout given = layoutOf(site, kept)
                .withNewBlocks(dealt.stream()
                        .skip(kept.size())
                        .flatMap(row -> row.holders.stream())
                        .mapToInt(List::size)
                        .toArray());
        var rule = new HolderRule(site, dealt.stream().map(Row::shape).toList());
        Layout best = new LayoutSearch(site.costs(costs), rule, Effort.FULL, random)
                .rearrange(given, layoutOf(site, dealt), site.size());

        List<Row> rows = new ArrayList<>();
        int first = 0;
        for (Row row : dealt) {
            rows.add(new Row(row.storageClass, row.shape, site.names(best, first, row.shape.chunks())));
            first += row.shape.chunks();
        }
        return new LayoutTable(site, rows);
    }

    private static List<Row> deal(
            Site site, List<Row> kept, List<StorageClass> wanted, Map<NodeId, Long> freeBytes, RandomGenerator random) {
        double[] free = site.weights(freeBytes);
        int[] loads = layoutOf(site, kept).loads(site.size());
        int copies = Arrays.stream(loads).sum()
                + wanted.stream().mapToInt(LayoutTable::copies).sum();
        double copiesAByte = copies / Math.max(1, Arrays.stream(free).sum());
        double[] owed = IntStream.range(0, site.size())
                .mapToDouble(node -> free[node] * copiesAByte - loads[node])
                .toArray();
        List<Row> rows = new ArrayList<>(kept);
        for (StorageClass storageClass : wanted) {
            StripeDraw.of(site, storageClass, owed, random).ifPresent(draw -> {
                rows.add(new Row(storageClass, draw.shape(), site.names(draw.layout(), 0, storageClass.chunks())));
                int[] taken = draw.layout().loads(site.size());
                Arrays.setAll(owed, node -> owed[node] - taken[node]);
            });
        }
        return rows;
    }

    private static Layout layoutOf(Site site, List<Row> rows) {
        return site.layout(rows.stream().flatMap(row -> row.holders.stream()).toList());
    }

    private static int copies(StorageClass storageClass) {
        return storageClass.chunks() * storageClass.repetition();
    }
}
