package io.rackweave.benchmarks.power;

import io.rackweave.benchmarks.lab.Table;
import io.rackweave.testing.NodeProcess;
import io.rackweave.testing.power.FreezableCluster;
import io.rackweave.testing.power.MixedClients;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;

/**
 * {@code hung-disks [SECONDS]}: freezes one disk after another for so long, while clients use the other nodes, and
 * reports their longest requests. It needs root.
 */
public final class HungDisks {
    private static final Duration LIMIT = Duration.ofSeconds(10);

    private enum Victim {
        DATA_DISK("A data disk"),
        FOLLOWER("A follower's first disk"),
        LEADER("The leader's first disk");

        private final String label;

        Victim(String label) {
            this.label = label;
        }
    }

    private HungDisks() {}

    public static void main(String[] arguments) throws IOException, InterruptedException {
        Duration frozenFor = Duration.ofSeconds(arguments.length > 0 ? Long.parseLong(arguments[0]) : 30);
        var table = new Table(
                "Frozen", "Requests", "Failed", "Longest PUT", "GET", "DELETE", "In status after", "Back after");
        boolean passed = true;
        try (var cluster = new FreezableCluster()) {
            for (Victim victim : Victim.values()) {
                passed &= measure(cluster, victim, frozenFor, table);
            }
        }
        table.print();
        System.exit(passed ? 0 : 1);
    }

    private static boolean measure(FreezableCluster cluster, Victim victim, Duration frozenFor, Table table)
            throws IOException, InterruptedException {
        NodeProcess leader = cluster.processes().leader();
        NodeProcess node =
                victim == Victim.LEADER ? leader : cluster.otherThan(leader).getFirst();
        Path directory = node.config().data().get(victim == Victim.DATA_DISK ? 1 : 0);
        List<NodeProcess> gateways = cluster.otherThan(node);
        var clients = new MixedClients(
                gateways, victim.name().toLowerCase(Locale.ROOT).replace('_', '-'));
        Duration named;
        Duration back;
        try (clients) {
            clients.awaitARound();
            cluster.disk(directory).freeze();
            try {
                named = FreezableCluster.awaitHung(gateways.getFirst(), directory);
                Thread.sleep(frozenFor.minus(named));
            } finally {
                cluster.disk(directory).thaw();
            }
            back = cluster.awaitSound();
            clients.awaitARound();
        }
        clients.verifyThrough(node);
        clients.failures().stream().limit(5).forEach(System.out::println);
        table.row(
                victim.label,
                Long.toString(clients.requests()),
                Integer.toString(clients.failures().size()),
                seconds(clients.longest("PUT")),
                seconds(clients.longest("GET")),
                seconds(clients.longest("DELETE")),
                seconds(named),
                seconds(back));
        return clients.failures().isEmpty()
                && Stream.of("PUT", "GET", "DELETE")
                        .allMatch(method -> clients.longest(method).compareTo(LIMIT) <= 0);
    }

    private static String seconds(Duration time) {
        return String.format(Locale.ROOT, "%.1f s", time.toMillis() / 1e3);
    }
}
