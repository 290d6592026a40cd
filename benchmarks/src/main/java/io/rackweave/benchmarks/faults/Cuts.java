package io.rackweave.benchmarks.faults;

import io.rackweave.benchmarks.lab.LabNetwork;
import io.rackweave.config.NodeId;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** The links that are cut. Faults overlap, so a link stays cut until the last one that wants it ends. Thread-safe. */
final class Cuts {
    private record Way(NodeId from, NodeId to) {}

    private final LabNetwork network;
    private final Map<Way, Integer> wanted = new HashMap<>();

    Cuts(LabNetwork network) {
        this.network = network;
    }

    /** One way only. Returns what undoes it. */
    Runnable cut(List<NodeId> senders, List<NodeId> receivers) {
        change(senders, receivers, 1);
        return () -> change(senders, receivers, -1);
    }

    private synchronized void change(List<NodeId> senders, List<NodeId> receivers, int by) {
        for (NodeId from : senders) {
            var switched = new ArrayList<NodeId>();
            for (NodeId to : receivers) {
                if (wanted.merge(new Way(from, to), by, Integer::sum) == Math.max(0, by)) switched.add(to);
            }
            if (switched.isEmpty()) continue;
            if (by > 0) network.cut(from, switched);
            else network.mend(from, switched);
        }
    }
}
