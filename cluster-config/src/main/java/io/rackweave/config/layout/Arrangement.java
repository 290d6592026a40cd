package io.rackweave.config.layout;

import static io.rackweave.config.layout.Layout.VACANT;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.random.RandomGenerator;

/** A layout in the making. Only the places that were vacant at first ever change. */
final class Arrangement {
    /** Where one copy of a block goes. */
    record Place(int block, int index) {}

    private final LayoutRule rule;
    private final List<Place> open;
    private final int[][] holders;
    private final int[] room;

    Arrangement(Layout given, int[] capacity, LayoutRule rule) {
        this(rule, new ArrayList<>(), given.toArrays(), given.loads(capacity.length));
        for (int node = 0; node < room.length; node++) room[node] = Math.max(0, capacity[node] - room[node]);
        for (int block = 0; block < holders.length; block++) {
            for (int index = 0; index < holders[block].length; index++) {
                if (holders[block][index] == VACANT) open.add(new Place(block, index));
            }
        }
    }

    private Arrangement(LayoutRule rule, List<Place> open, int[][] holders, int[] room) {
        this.rule = rule;
        this.open = open;
        this.holders = holders;
        this.room = room;
    }

    Arrangement copy() {
        return new Arrangement(rule, open, Layout.copy(holders), room.clone());
    }

    /** In the order of their blocks. */
    List<Place> open() {
        return open;
    }

    int nodes() {
        return room.length;
    }

    int at(Place place) {
        return holders[place.block][place.index];
    }

    boolean hasRoom(int node) {
        return room[node] > 0;
    }

    /** Fills a vacant place, unless capacity or the rule forbids it. */
    boolean tryPut(Place place, int node) {
        boolean allowed = hasRoom(node)
                && Layout.placeOf(node, holders[place.block]) < 0
                && rule.admits(holders, place.block, node);
        if (allowed) put(place, node);
        return allowed;
    }

    void put(Place place, int node) {
        holders[place.block][place.index] = node;
        room[node]--;
    }

    /** Returns the node that held it. */
    int vacate(Place place) {
        int node = at(place);
        holders[place.block][place.index] = VACANT;
        room[node]++;
        return node;
    }

    /** How much more its block would cost with {@code node} in that place: without end if it is a holder already. */
    double costOfChange(Place place, int node, RetrievalCosts costs) {
        int[] copies = holders[place.block];
        if (Layout.placeOf(node, copies) >= 0) return Double.POSITIVE_INFINITY;
        int old = copies[place.index];
        double before = costs.ofBlock(place.block, copies);
        copies[place.index] = node;
        double after = costs.ofBlock(place.block, copies);
        copies[place.index] = old;
        return after - before;
    }

    /** Fills the vacant places at random. A place that no node can take pushes another copy out. False if stuck. */
    boolean fill(RandomGenerator random) {
        Deque<Place> vacant = new ArrayDeque<>();
        open.stream().filter(place -> at(place) == VACANT).forEach(vacant::add);
        for (int pushes = 50 + open.size() / 2; pushes > 0 && !vacant.isEmpty(); ) {
            Place place = vacant.pop();
            if (!draw(place, random)) {
                pushOut(place, vacant, random);
                pushes--;
            }
        }
        return vacant.isEmpty();
    }

    /** Nodes are drawn in proportion to their room, so that all run out together. */
    private boolean draw(Place place, RandomGenerator random) {
        int[] weights = room.clone();
        long total = 0;
        for (int weight : weights) total += weight;
        while (total > 0) {
            int node = 0;
            for (long ticket = random.nextLong(total); ticket >= weights[node]; node++) ticket -= weights[node];
            if (tryPut(place, node)) return true;
            total -= weights[node];
            weights[node] = 0;
        }
        return false;
    }

    private void pushOut(Place place, Deque<Place> vacant, RandomGenerator random) {
        // Taking another block's node is no way out where the block's own holders are in the way.
        boolean startOver = random.nextInt(4) == 0;
        int first = random.nextInt(open.size());
        for (int step = 0; step < open.size(); step++) {
            Place other = open.get((first + step) % open.size());
            if (at(other) == VACANT || startOver != (other.block == place.block)) continue;
            int node = vacate(other);
            if (startOver) {
                vacant.push(other);
            } else if (tryPut(place, node)) {
                vacant.push(other);
                return;
            } else {
                put(other, node);
            }
        }
        vacant.push(place);
    }

    Layout toLayout() {
        return new Layout(holders);
    }

    double cost(RetrievalCosts costs) {
        double cost = 0;
        for (int block = 0; block < holders.length; block++) cost += costs.ofBlock(block, holders[block]);
        return cost;
    }
}
