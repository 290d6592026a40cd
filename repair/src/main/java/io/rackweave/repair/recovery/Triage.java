package io.rackweave.repair.recovery;

import io.rackweave.config.ClusterConfig;
import io.rackweave.config.LocalGroups;
import io.rackweave.config.NodeId;
import io.rackweave.config.Placement;
import io.rackweave.config.RackId;
import io.rackweave.config.StorageClass;
import io.rackweave.config.Topology;
import io.rackweave.config.layout.LinkCosts;
import io.rackweave.config.layout.Relocation;
import io.rackweave.ec.Code;
import io.rackweave.metadata.ClassRecords;
import io.rackweave.metadata.proto.CodeSpec;
import io.rackweave.metadata.proto.Holder;
import io.rackweave.metadata.proto.Stripe;
import io.rackweave.repair.planner.Copy;
import io.rackweave.repair.planner.Repair;
import io.rackweave.repair.planner.Solver;
import io.rackweave.repair.planner.Solvers;
import io.rackweave.repair.recovery.Verdict.Obstacle;
import io.rackweave.stripes.Stripes;
import io.rackweave.stripes.plan.Output;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.random.RandomGenerator;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Decides what each stripe needs, and where its lost chunks go. It does no I/O. */
public final class Triage {
    /** Stands for the id of a new file until the plan is about to run. */
    private static final long NO_FILE_YET = 0;

    /** A stripe's copies, sorted by their state. Sets hold positions in {@code copies}. */
    private static final class Census {
        final List<Copy> copies = new ArrayList<>();
        final List<Holder> holders = new ArrayList<>();
        final List<Copy> survivors = new ArrayList<>();
        final Set<Integer> lost = new TreeSet<>();

        /** Those of the lost that can still be reached, and may be sound in part. */
        final Set<Integer> damaged = new TreeSet<>();

        final Set<NodeId> down = new TreeSet<>();
        final Set<NodeId> awaited = new TreeSet<>();

        Census(Stripe stripe, Set<Long> damagedFiles, Outlook outlook) {
            for (int chunk = 0; chunk < stripe.getChunksCount(); chunk++) {
                for (Holder holder : stripe.getChunks(chunk).getHoldersList()) {
                    var copy = new Copy(chunk, Stripes.node(holder));
                    boolean sound = !damagedFiles.contains(holder.getFile());
                    if (sound && outlook.reaches(holder)) {
                        survivors.add(copy);
                    } else if (sound && outlook.awaited().contains(copy.node())) {
                        awaited.add(copy.node());
                    } else {
                        lost.add(copies.size());
                        if (outlook.reaches(holder)) {
                            damaged.add(copies.size());
                        }
                    }
                    if (!outlook.isUp(copy.node()) || awaited.contains(copy.node())) {
                        down.add(copy.node());
                    }
                    copies.add(copy);
                    holders.add(holder);
                }
            }
        }

        /** How many nodes may fail before any further chunk is out of reach. */
        int spareCopies() {
            Map<Integer, Integer> counts = new HashMap<>();
            survivors.forEach(copy -> counts.merge(copy.chunk(), 1, Integer::sum));
            return counts.values().stream().min(Comparator.naturalOrder()).orElse(1) - 1;
        }

        int chunkAt(int position) {
            return copies.get(position).chunk();
        }

        List<NodeId> nodes() {
            return copies.stream().map(Copy::node).toList();
        }
    }

    private final RandomGenerator random;
    private final LinkCosts costs;
    private final Map<CodeSpec, Code> codes = new HashMap<>();
    private final Solvers solvers = new Solvers();

    public Triage(RandomGenerator random) {
        this(random, LinkCosts.EVEN);
    }

    public Triage(RandomGenerator random, LinkCosts costs) {
        this.random = random;
        this.costs = costs;
    }

    /** {@code damaged} holds the files that are known to be bad although their disk is there. */
    public synchronized Verdict judge(Stripe stripe, Set<Long> damaged, Outlook outlook) {
        var census = new Census(stripe, damaged, outlook);
        if (!census.lost.isEmpty()) {
            return rebuild(stripe, census, outlook);
        }
        if (!census.awaited.isEmpty()) {
            return new Verdict.Blocked(Obstacle.HOLDER_DOWN, 0, census.down);
        }
        return stripe.getNarrow() ? widen(stripe, census, outlook) : new Verdict.Whole();
    }

    private Verdict rebuild(Stripe stripe, Census census, Outlook outlook) {
        long lostBytes = stripe.getChunkBytes() * census.lost.size();
        var noNode = new Verdict.Blocked(Obstacle.NO_NODE, lostBytes, census.down);
        int[] wanted = census.lost.stream().mapToInt(census::chunkAt).toArray();
        Solver solver = solvers.of(codeOf(stripe), wanted);
        BitSet whole = Solver.chunksOf(census.survivors);
        if (solver.suffices(whole)) {
            return replace(stripe, census, census.lost, outlook, noNode);
        }
        // What still has a copy is worth another, for the day that a node comes back with the rest.
        var tooFew = new Verdict.Blocked(Obstacle.TOO_FEW_CHUNKS, lostBytes, census.down);
        Set<Integer> copied = new TreeSet<>(census.lost);
        copied.removeIf(position -> !whole.get(census.chunkAt(position)));
        Verdict copying = copied.isEmpty() ? tooFew : replace(stripe, census, copied, outlook, noNode);

        BitSet atBest = (BitSet) whole.clone();
        census.damaged.forEach(position -> atBest.set(census.chunkAt(position)));
        return copying instanceof Verdict.Blocked otherwise && solver.suffices(atBest)
                ? salvage(stripe, census, outlook, otherwise)
                : copying;
    }

    private Verdict replace(
            Stripe stripe, Census census, Set<Integer> leaving, Outlook outlook, Verdict.Blocked noNode) {
        Map<Integer, NodeId> targets = inPlace(stripe, census, leaving, outlook);
        if (targets.size() == leaving.size()) {
            return work(stripe, census, targets, stripe.getNarrow());
        }
        Verdict.Rebuild work = addElsewhere(stripe, census, Map.of(), leaving, outlook);
        return work == null ? noNode : work;
    }

    /** Only some of the copies may be made, so none may go where another still lies. */
    private Verdict salvage(Stripe stripe, Census census, Outlook outlook, Verdict.Blocked otherwise) {
        Map<Integer, NodeId> staying = inPlace(stripe, census, census.damaged, outlook);
        Set<Integer> leaving = new TreeSet<>(census.damaged);
        leaving.removeAll(staying.keySet());
        Verdict.Rebuild work = leaving.isEmpty()
                ? work(stripe, census, staying, stripe.getNarrow())
                : addElsewhere(stripe, census, staying, leaving, outlook);
        Set<Holder> damaged = census.damaged.stream().map(census.holders::get).collect(Collectors.toSet());
        return work == null ? otherwise : new Verdict.Salvage(work, damaged, otherwise);
    }

    /** Those of the copies whose own node has room for a new one. */
    private static Map<Integer, NodeId> inPlace(Stripe stripe, Census census, Set<Integer> copies, Outlook outlook) {
        Map<Integer, NodeId> targets = new TreeMap<>();
        for (int position : copies) {
            NodeId old = census.copies.get(position).node();
            if (outlook.freeBytes().getOrDefault(old, 0L) >= stripe.getChunkBytes()) {
                targets.put(position, old);
            }
        }
        return targets;
    }

    /** Null if no copy has a place. */
    private Verdict.@Nullable Rebuild addElsewhere(
            Stripe stripe, Census census, Map<Integer, NodeId> placed, Set<Integer> leaving, Outlook outlook) {
        Placement.Replacements places = places(stripe, census, leaving, outlook);
        Map<Integer, NodeId> targets = new TreeMap<>(placed);
        targets.putAll(places.targets());
        // A chunk against the rack rule still beats none: it guards against the loss of nodes.
        targets.putAll(places.againstRackRule());
        boolean narrow = stripe.getNarrow() || !places.againstRackRule().isEmpty();
        return targets.isEmpty() ? null : work(stripe, census, targets, narrow);
    }

    private Verdict widen(Stripe stripe, Census census, Outlook outlook) {
        StorageClass wanted = classOf(stripe, outlook.config());
        if (ClassRecords.isIn(stripe, wanted)) {
            Topology topology = outlook.config().topology();
            Set<Integer> crowded = wanted.localParity() > 0
                    ? LocalGroups.strays(topology, codeOf(stripe).localGroups(), census.nodes())
                    : wanted.repetition() > 1
                            ? relocation(stripe, topology).misplaced()
                            : crowded(census, wanted, topology);
            Map<Integer, NodeId> moves =
                    places(stripe, census, crowded, outlook).targets();
            if (!crowded.isEmpty()) {
                return moves.size() == crowded.size()
                        ? work(stripe, census, moves, false)
                        : new Verdict.Blocked(Obstacle.NARROW, 0, Set.of());
            }
        }
        if (stripe.getPacked()) {
            // Slots pin a packed stripe's shape, so the log's compaction replaces it instead.
            return new Verdict.Whole();
        }
        return fitsInFull(stripe, wanted, outlook, random)
                ? new Verdict.Reencode(stripe)
                : new Verdict.Blocked(Obstacle.NARROW, 0, Set.of());
    }

    public static boolean fitsInFull(StorageClass storageClass, Outlook outlook, RandomGenerator random) {
        return fits(storageClass, outlook.config().topology(), outlook.freeBytes(), random);
    }

    /** Like the writer, it passes over nodes that have no room for one of this stripe's new chunks. */
    static boolean fitsInFull(Stripe stripe, StorageClass storageClass, Outlook outlook, RandomGenerator random) {
        long chunkBytes = stripe.getPacked() ? stripe.getChunkBytes() : stripe.getDataBytes() / storageClass.data();
        Map<NodeId, Long> room = new HashMap<>(outlook.freeBytes());
        room.values().removeIf(free -> free <= chunkBytes);
        return fits(storageClass, outlook.config().topology(), room, random);
    }

    private static boolean fits(
            StorageClass storageClass, Topology topology, Map<NodeId, Long> room, RandomGenerator random) {
        return Placement.place(topology, storageClass, room, random) instanceof Placement.Placed placed
                && !placed.narrow();
    }

    /** The copies to take out of the fullest racks so that those that stay keep the rack rule. */
    private static Set<Integer> crowded(Census census, StorageClass storageClass, Topology topology) {
        Map<RackId, List<Integer>> byRack = new LinkedHashMap<>();
        for (int position = 0; position < census.copies.size(); position++) {
            byRack.computeIfAbsent(topology.rackOf(census.copies.get(position).node()), _ -> new ArrayList<>())
                    .add(position);
        }
        List<List<Integer>> racks = new ArrayList<>(byRack.values());
        Set<Integer> crowded = new TreeSet<>();
        while (true) {
            racks.sort(Comparator.comparingInt(rack -> -rack.size()));
            if (racks.stream()
                            .limit(storageClass.rackFailures())
                            .mapToInt(List::size)
                            .sum()
                    <= storageClass.parity()) {
                return crowded;
            }
            crowded.add(racks.getFirst().removeLast());
        }
    }

    private Placement.Replacements places(Stripe stripe, Census census, Set<Integer> leaving, Outlook outlook) {
        Map<NodeId, Long> room = new HashMap<>(outlook.freeBytes());
        room.values().removeIf(free -> free < stripe.getChunkBytes());
        if (stripe.getCode().getLocalParity() > 0) {
            return LocalGroups.replacements(
                    outlook.config().topology(), codeOf(stripe).localGroups(), census.nodes(), leaving, room, random);
        }
        if (Stripes.repetition(stripe.getCode()) > 1) {
            Set<Integer> readable = new TreeSet<>(leaving);
            readable.removeIf(position -> !census.survivors.contains(census.copies.get(position)));
            return relocation(stripe, outlook.config().topology()).replace(leaving, readable, room, costs, random);
        }
        int parity = stripe.getCode().getParity();
        return Placement.replacements(
                outlook.config().topology(),
                parity,
                Math.min(classOf(stripe, outlook.config()).rackFailures(), parity),
                census.nodes(),
                leaving,
                room,
                Optional.empty(),
                random);
    }

    private static Relocation relocation(Stripe stripe, Topology topology) {
        return new Relocation(topology, stripe.getCode().getParity(), Stripes.holders(stripe, _ -> true));
    }

    private Verdict.Rebuild work(Stripe stripe, Census census, Map<Integer, NodeId> targets, boolean narrow) {
        List<Output> outputs = new ArrayList<>(targets.size());
        List<Holder> replaced = new ArrayList<>(targets.size());
        targets.forEach((position, node) -> {
            outputs.add(new Output.Store(census.copies.get(position).chunk(), node, NO_FILE_YET));
            replaced.add(census.holders.get(position));
        });
        // Local parity counts only for what the code is sure to gain by it.
        int idleLocalParity = Math.max(0, codeOf(stripe).localGroups().size() - 1)
                * stripe.getCode().getLocalParity();
        int margin = Math.max(
                0,
                Solver.chunksOf(census.survivors).cardinality()
                        - stripe.getCode().getData()
                        - idleLocalParity
                        + census.spareCopies());
        var repair = new Repair(stripe, codeOf(stripe), census.survivors, outputs);
        return new Verdict.Rebuild(repair, replaced, narrow, margin);
    }

    public static StorageClass classOf(Stripe stripe, ClusterConfig config) {
        return config.classOrStandard(stripe.getStorageClass());
    }

    private Code codeOf(Stripe stripe) {
        return codes.computeIfAbsent(stripe.getCode(), Stripes::code);
    }
}
