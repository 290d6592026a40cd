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
import java.time.Duration;
import java.util.List;
import java.util.UUID;

/** Syncs the JDK's directory into nine processes, kills nodes, times the outage, and syncs everything back. */
public final class Failover {
    private static final String BUCKET = "failover";
    private static final String JDK_COPY = "s3://" + BUCKET + "/jdk";

    private final ProcessCluster cluster;
    private final Table table = new Table("Killed with SIGKILL", "Nodes", "Every survivor serves again after");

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
        cli().sync(Checkout.jdk().toString(), JDK_COPY);
        System.out.printf(
                "Synced %d files (%s).%n",
                Trees.files(Checkout.jdk()).size(), new ByteSize(Trees.bytes(Checkout.jdk())));
        round("The leader's rack", cluster.rack(cluster.leader().config().rack().value()));
        cluster.startAll();
        round("The leader and a node of each other rack", Outage.leaderAndOneOfEachOtherRack(cluster));
        table.print();
    }

    private void round(String name, List<NodeProcess> victims) throws IOException {
        Duration outage = Outage.killAndAwaitService(cluster, victims, BUCKET);
        table.row(name, victims, outage);
        System.out.printf("Killed %s; service was back after %d ms.%n", victims, outage.toMillis());
        syncBack(JDK_COPY, Checkout.jdk());
        Path more = Checkout.jdk().resolve("bin");
        String remote = "s3://" + BUCKET + "/" + UUID.randomUUID();
        cli().sync(more.toString(), remote);
        syncBack(remote, more);
    }

    private void syncBack(String remote, Path original) throws IOException {
        cli().sync(remote, cluster.scratch().toString());
        Trees.requireSame(original, cluster.scratch());
        Trees.delete(cluster.scratch());
        System.out.println("Read back " + original + " byte for byte.");
    }

    private AwsCli cli() {
        return new AwsCli(cluster.running().getFirst().s3Endpoint(), cluster.secrets());
    }
}
