package io.rackweave.benchmarks.basics;

import io.rackweave.benchmarks.lab.Table;
import io.rackweave.config.ByteSize;
import io.rackweave.testing.AwsCli;
import io.rackweave.testing.Checkout;
import io.rackweave.testing.ClusterSpec;
import io.rackweave.testing.NodeProcess;
import io.rackweave.testing.Outage;
import io.rackweave.testing.ProcessCluster;
import io.rackweave.testing.Trees;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.TreeSet;

/** Syncs the JDK's directory into nine processes, kills nodes, times the outage, and syncs everything back. */
public final class Failover {
    private static final String BUCKET = "failover";

    private final ProcessCluster cluster;
    private final Table table = new Table("Killed with SIGKILL", "Nodes", "Every survivor serves again after");
    private final List<String> copies = new ArrayList<>();

    private Failover(ProcessCluster cluster) {
        this.cluster = cluster;
    }

    public static void main(String[] arguments) throws IOException {
        try (ProcessCluster cluster = ProcessCluster.start(ClusterSpec.racks(3, 3, 3))) {
            new Failover(cluster).run();
        }
    }

    private void run() throws IOException {
        cluster.node("a1").s3().createBucket(request -> request.bucket(BUCKET));
        upload();
        round(
                "A rack without the leader",
                cluster.rack(cluster.leader().config().rack().value().equals("a") ? "b" : "a"));
        round("The leader's rack", cluster.rack(cluster.leader().config().rack().value()));
        round("The leader and a node of each other rack", Outage.leaderAndOneOfEachOtherRack(cluster));
        table.print();
        System.out.printf(
                "Each round read back the first and the latest copy of %d files (%s) byte for byte, and wrote another.%n",
                Trees.files(Checkout.jdk()).size(), new ByteSize(Trees.bytes(Checkout.jdk())));
    }

    private void round(String name, List<NodeProcess> victims) throws IOException {
        table.row(name, victims, Outage.killAndAwaitService(cluster, victims, BUCKET));
        Path download = cluster.scratch();
        for (String copy : new TreeSet<>(List.of(copies.getFirst(), copies.getLast()))) {
            cli().sync(copy, download.toString());
            Trees.requireSame(Checkout.jdk(), download);
            Trees.delete(download);
        }
        upload();
        cluster.startAll();
    }

    private void upload() {
        copies.add("s3://" + BUCKET + "/copy" + copies.size());
        cli().sync(Checkout.jdk().toString(), copies.getLast());
    }

    private AwsCli cli() {
        return new AwsCli(cluster.running().getFirst().s3Endpoint(), cluster.secrets());
    }
}
