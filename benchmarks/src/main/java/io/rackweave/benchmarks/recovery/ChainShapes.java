package io.rackweave.benchmarks.recovery;

import static io.rackweave.benchmarks.recovery.ChunkRepair.CHUNK_BYTES;
import static io.rackweave.benchmarks.recovery.ChunkRepair.TARGET;

import io.rackweave.benchmarks.lab.Table;
import io.rackweave.config.NodeId;
import io.rackweave.config.Rate;
import io.rackweave.testing.ClusterSpec;
import io.rackweave.testing.Command;
import io.rackweave.testing.NodeProcess;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;

/**
 * The shapes that the server picks by itself for one 64 MiB chunk of RS(6,3), each beside its baseline. Arguments:
 * any of cyclic, weighted and multi-block.
 */
public final class ChainShapes {
    private static final Rate LINK = Rate.megabits(100);
    private static final int CHUNKS_LOST = 3;
    private static final Rate SLOW = Rate.megabits(20);

    private final Table table = new Table("Case", "Rackweave", "/ direct send", "Baseline", "Its time");

    private ChainShapes() {}

    public static void main(String[] arguments) throws IOException {
        var shapes = new ChainShapes();
        for (String name : arguments.length == 0 ? List.of("cyclic", "weighted", "multi-block") : List.of(arguments)) {
            switch (name) {
                case "cyclic" -> shapes.cyclic();
                case "weighted" -> shapes.weighted();
                case "multi-block" -> shapes.multiBlock();
                default -> throw new IllegalArgumentException("The cases are cyclic, weighted and multi-block");
            }
        }
        shapes.table.print();
    }

    private void cyclic() throws IOException {
        try (var lab = new RecoveryLab(spec().nodeSetting(TARGET.value(), "network-per-peer: 20Mbit/s"), 6, 3)) {
            Duration direct = prepare(lab);
            for (NodeProcess helper : lab.cluster().nodes()) {
                if (!helper.id().equals(TARGET)) {
                    slowTheWayToTarget(lab, helper.id());
                }
            }
            compare("Cyclic: each peer reaches the target at 20 Mbit/s", lab, direct);
        }
    }

    private void weighted() throws IOException {
        List<String> slow = List.of("a3", "a6");
        try (var lab = new RecoveryLab(spec(slow), 6, 3)) {
            Duration direct = prepare(lab);
            slow.forEach(node -> lab.network().shapeNode(new NodeId(node), SLOW));
            compare("Weighted: two helpers have links of 20 Mbit/s", lab, direct);
        }
    }

    private void multiBlock() throws IOException {
        try (var lab = new RecoveryLab(spec(), 6, 3)) {
            Duration direct = prepare(lab);
            Duration conventional = repairWiped(lab, Scheme.CONVENTIONAL);
            Duration chain = repairWiped(lab, Scheme.RACKWEAVE);
            table.row(
                    "Multi-block: three chunks", chain, ChunkRepair.ratio(chain, direct), "conventional", conventional);
        }
    }

    private void compare(String name, RecoveryLab lab, Duration direct) throws IOException {
        Duration linear = ChunkRepair.repair(lab, Scheme.BLIND);
        Duration chosen = ChunkRepair.repair(lab, Scheme.RACKWEAVE);
        table.row(name, chosen, ChunkRepair.ratio(chosen, direct), "linear chain", linear);
    }

    /** New disks, unlike deleted files, are known to be empty before anything is read from them. */
    private static Duration repairWiped(RecoveryLab lab, Scheme scheme) throws IOException {
        for (int number = 1; number <= CHUNKS_LOST; number++) {
            lab.cluster().node("a" + number).wipe();
        }
        lab.cluster().startAll();
        return ChunkRepair.recover(lab, scheme, CHUNKS_LOST);
    }

    private static Duration prepare(RecoveryLab lab) {
        lab.load(1, CHUNK_BYTES);
        return ChunkRepair.directSend(lab, LINK);
    }

    private static ClusterSpec spec() {
        return spec(List.of());
    }

    private static ClusterSpec spec(List<String> slow) {
        ClusterSpec spec = ChunkRepair.oneRack(9);
        for (NodeId node : spec.layout().nodeIds()) {
            Rate rate = slow.contains(node.value()) ? SLOW : LINK;
            spec.nodeSetting(node.value(), "network: " + rate.bytesPerSecond() + "B/s");
        }
        return spec;
    }

    /** Replaces the helper's shaping by two classes under its link's rate: one to the target, one for the rest. */
    private static void slowTheWayToTarget(RecoveryLab lab, NodeId helper) {
        String script = """
                qdisc replace dev eth0 root handle 1: htb default 2
                class add dev eth0 parent 1: classid 1:1 htb rate %1$dbps burst 32k cburst 32k quantum 9100
                class add dev eth0 parent 1:1 classid 1:2 htb rate %3$dbps ceil %1$dbps burst 32k cburst 32k quantum 9100
                class add dev eth0 parent 1:1 classid 1:3 htb rate %2$dbps burst 32k cburst 32k quantum 9100
                filter add dev eth0 parent 1: protocol ip u32 match ip dst %4$s flowid 1:3
                """.formatted(
                        LINK.bytesPerSecond(),
                        SLOW.bytesPerSecond(),
                        LINK.bytesPerSecond() - SLOW.bytesPerSecond(),
                        lab.cluster().node(TARGET).config().host());
        script.lines().forEach(line -> {
            List<String> command = new ArrayList<>(lab.network().commandPrefix(helper));
            command.addAll(List.of(("tc " + line).split(" ", -1)));
            Command.run(command.toArray(String[]::new));
        });
    }
}
