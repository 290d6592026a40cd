package io.rackweave.config.layout;

import io.rackweave.config.FreeSpaceDraw;
import io.rackweave.config.NodeId;
import io.rackweave.config.Placement;
import io.rackweave.config.RackId;
import io.rackweave.config.Topology;
import io.rackweave.config.layout.HolderRule.Shape;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.random.RandomGenerator;
import java.util.stream.Stream;

/**
 * Finds new nodes for some copies of a repeated stripe, while the others stay: the paper's MFR-NB. Copies are numbered
 * in the order of their chunks.
 */
public final class Relocation {
    /** Free space draws this many nodes and cost decides among them, so the cheapest node does not get every copy. */
    private static final int FIRST_CHOICES = 3;

    private final Topology topology;
    private final Site site;
    private final int parity;
    private final List<List<NodeId>> holders;
    private final int repetition;

    /** Every chunk has as many {@code holders}, lost ones included. */
    public Relocation(Topology topology, int parity, List<List<NodeId>> holders) {
        this.topology = topology;
        this.site = new Site(
                topology,
                Stream.concat(topology.activeIds().stream(), holders.stream().flatMap(List::stream))
                        .toList());
        this.parity = parity;
        this.holders = holders;
        this.repetition = holders.getFirst().size();
    }

    /** The copies to take out so that the rest give the stripe its class's tolerance. */
    public Set<Integer> misplaced() {
        int[][] kept = new int[holders.size()][repetition];
        Arrays.stream(kept).forEach(copies -> Arrays.fill(copies, Layout.VACANT));
        LayoutRule rule = rule(holders.size());
        Set<Integer> misplaced = new TreeSet<>();
        for (int copy = 0; copy < holders.size() * repetition; copy++) {
            int node = site.number(nodeOf(copy));
            if (rule.admits(kept, copy / repetition, node)) kept[copy / repetition][copy % repetition] = node;
            else misplaced.add(copy);
        }
        return misplaced;
    }

    /**
     * A copy goes back to its old node if that is among {@code freeBytes} and the rule allows it.
     *
     * @param readable those of the {@code leaving} copies that are sound, and so are cheapest to move inside their rack
     */
    public Placement.Replacements replace(
            Set<Integer> leaving,
            Set<Integer> readable,
            Map<NodeId, Long> freeBytes,
            LinkCosts costs,
            RandomGenerator random) {
        List<List<NodeId>> placed = new ArrayList<>();
        holders.forEach(_ -> placed.add(new ArrayList<>()));
        for (int copy = 0; copy < holders.size() * repetition; copy++) {
            if (!leaving.contains(copy)) placed.get(copy / repetition).add(nodeOf(copy));
        }
        var found = new Placement.Replacements(new TreeMap<>(), new TreeMap<>(), new TreeSet<>());
        RetrievalCosts retrieval = site.costs(costs);
        List<NodeId> drawn = FreeSpaceDraw.nodes(topology.active().nodes(), freeBytes, random);
        List<Integer> homecomersFirst = leaving.stream()
                .sorted(Comparator.comparing(copy -> !freeBytes.containsKey(nodeOf(copy))))
                .toList();
        for (int copy : homecomersFirst) {
            int chunk = copy / repetition;
            List<List<NodeId>> choices = choices(nodeOf(copy), readable.contains(copy), drawn);
            Optional<NodeId> within = cheapest(placed, chunk, choices, retrieval);
            Optional<NodeId> target = within.or(() -> leastHarmful(placed, chunk, drawn));
            if (target.isEmpty()) {
                found.unplaced().add(copy);
                continue;
            }
            placed.get(chunk).add(target.get());
            (within.isPresent() ? found.targets() : found.againstRackRule()).put(copy, target.get());
        }
        return found;
    }

    /** Sets of nodes to try in turn. */
    private List<List<NodeId>> choices(NodeId old, boolean readable, List<NodeId> drawn) {
        List<List<NodeId>> choices = new ArrayList<>();
        if (drawn.contains(old)) choices.add(List.of(old));
        if (readable) {
            // One at a time, so that a drain fills the rack's other nodes evenly.
            drawn.stream()
                    .filter(node -> topology.rackOf(node).equals(topology.rackOf(old)))
                    .forEach(node -> choices.add(List.of(node)));
        }
        choices.add(drawn.subList(0, Math.min(drawn.size(), FIRST_CHOICES)));
        choices.add(drawn);
        return choices;
    }

    /** One open place has so few answers that trying all beats a search. */
    private Optional<NodeId> cheapest(
            List<List<NodeId>> placed, int chunk, List<List<NodeId>> choices, RetrievalCosts costs) {
        int[][] open = site.layout(placed).toArrays();
        int place = open[chunk].length;
        open[chunk] = Arrays.copyOf(open[chunk], place + 1);
        open[chunk][place] = Layout.VACANT;
        Comparator<NodeId> byCost = Comparator.comparingDouble(node -> {
            int[] copies = open[chunk].clone();
            copies[place] = site.number(node);
            return costs.ofBlock(chunk, copies);
        });
        // Fewer chunks on a node come first, as the stripe then survives more.
        for (int load = site.leastLoad(holders.size(), repetition).orElse(1); load <= holders.size(); load++) {
            LayoutRule rule = rule(load);
            for (List<NodeId> choice : choices) {
                Optional<NodeId> best = choice.stream()
                        .filter(node -> rule.admits(open, chunk, site.number(node)))
                        .min(byCost);
                if (best.isPresent()) return best;
            }
        }
        return Optional.empty();
    }

    /** A copy against the rule still beats none. */
    private Optional<NodeId> leastHarmful(List<List<NodeId>> placed, int chunk, List<NodeId> drawn) {
        List<RackId> racks = placed.get(chunk).stream().map(topology::rackOf).toList();
        return drawn.stream()
                .filter(node -> !placed.get(chunk).contains(node))
                .min(Comparator.comparing((NodeId node) -> racks.contains(topology.rackOf(node)))
                        .thenComparingLong(node -> placed.stream()
                                .filter(copies -> copies.contains(node))
                                .count()));
    }

    private LayoutRule rule(int load) {
        return new HolderRule(site, List.of(new Shape(holders.size(), parity, repetition, load)));
    }

    private NodeId nodeOf(int copy) {
        return holders.get(copy / repetition).get(copy % repetition);
    }
}
