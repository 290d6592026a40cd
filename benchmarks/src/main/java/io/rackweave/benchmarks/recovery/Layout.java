package io.rackweave.benchmarks.recovery;

import io.rackweave.config.Topology;
import java.util.List;

/** The default cluster, and the three of CAR's Table 2. */
enum Layout {
    RS63(6, 3, List.of(3, 3, 3)),
    CFS1(4, 3, List.of(4, 3, 3)),
    CFS2(6, 3, List.of(4, 3, 3, 3)),
    CFS3(10, 4, List.of(6, 4, 5, 3, 2));

    final int data;
    final int parity;

    @SuppressWarnings("ImmutableEnumChecker") // List.of is immutable.
    private final List<Integer> racks;

    Layout(int data, int parity, List<Integer> racks) {
        this.data = data;
        this.parity = parity;
        this.racks = racks;
    }

    int[] rackSizes() {
        return racks.stream().mapToInt(Integer::intValue).toArray();
    }

    Topology topology() {
        return Topology.ofRackSizes(rackSizes());
    }
}
