package io.rackweave.benchmarks.updates;

import io.rackweave.server.Main;
import io.rackweave.server.node.Machine;
import java.util.List;

/**
 * A node ({@code node --config FILE --id ID}) whose small writes travel as immediate delta updates do: to the data node,
 * and from there to each parity node. Each only logs what it gets, and nothing is ever committed, which spares the
 * baseline its reading and rewriting of chunks.
 */
public final class ImmediateNode {
    private ImmediateNode() {}

    public static void main(String[] arguments) {
        System.exit(Main.run(arguments, () -> Machine.real().withFanOut((_, _, nodes) -> List.of(nodes))));
    }
}
