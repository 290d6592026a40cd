package io.rackweave.it;

import static org.assertj.core.api.Assertions.assertThat;

import io.rackweave.testing.Command;
import io.rackweave.testing.NodeProcess;
import io.rackweave.testing.Poll;
import io.rackweave.testing.SeededBytes;
import io.rackweave.testing.power.FreezableCluster;
import io.rackweave.testing.power.MixedClients;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.MethodOrderer;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.api.TestMethodOrder;

/** Real processes, since a hang that reached the JVM's own threads would stop the test along with its nodes. */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
@TestMethodOrder(MethodOrderer.OrderAnnotation.class)
class HungDisksTest {
    private static final Duration PATIENCE = Duration.ofMinutes(2);

    private FreezableCluster cluster;

    @BeforeAll
    void start() throws IOException {
        OutsideTools.loopDisks();
        cluster = new FreezableCluster();
    }

    @AfterAll
    void stop() {
        if (cluster != null) {
            cluster.close();
        }
    }

    @Test
    @Order(1)
    void theLeadersFrozenDiskIsNamedAndRoutedAroundAndComesBack() throws Exception {
        NodeProcess leader = cluster.processes().leader();
        Path directory = leader.config().data().getFirst();
        NodeProcess witness = cluster.otherThan(leader).getFirst();
        var clients = new MixedClients(cluster.otherThan(leader), "frozen");
        try (clients) {
            clients.awaitARound();
            cluster.disk(directory).freeze();
            try {
                clients.awaitARound();
                FreezableCluster.awaitHung(witness, directory);

                AdminCli.Answer check = AdminCli.run(cluster.processes(), witness, "status", "--check");
                assertThat(check.status()).isNotZero();
                assertThat(check.out()).contains("Out of service on " + leader + ": the log in " + directory);
                assertThat(get(leader, "/health/live")).contains("true");
                assertThat(get(leader, "/health/ready")).contains("false", directory.toString());
                assertThat(get(leader, "/metrics").lines())
                        .anyMatch(line -> line.startsWith("rackweave_disk_hung{")
                                && line.contains(directory.toString())
                                && line.matches(".* 1(\\.0)?"));
            } finally {
                cluster.disk(directory).thaw();
            }
            cluster.awaitSound();
        }
        clients.verifyThrough(leader);
        assertThat(clients.failures()).noneMatch(failure -> failure.contains("wrong bytes"));
        assertThat(witness.admin().get("/admin/v1/jobs").findValuesAsText("kind"))
                .as("no chunk was taken for lost or damaged")
                .doesNotContain("recover", "repair");
    }

    private static String get(NodeProcess node, String path) {
        return node.admin().send("GET", path, "").body();
    }

    @Test
    @Order(2)
    void stuckReadsLeaveTheOtherDiskTheAdminPortAndSigtermWorking() throws Exception {
        NodeProcess node = cluster.processes().node("a1");
        Path second = node.config().data().getLast();
        var object = new SeededBytes(1, 600_000);
        node.s3().createBucket(request -> request.bucket("stuck"));
        List<Path> before = node.chunkFiles();
        var fifos = new ArrayList<Path>();
        var keys = new ArrayList<String>();
        // The node's own chunk is the nearest, but a read may do without it, so there are several.
        while (fifos.size() < 6) {
            keys.add("key" + keys.size());
            object.put(node.s3(), "stuck", keys.getLast());
            for (Path file : node.chunkFiles()) {
                if (file.startsWith(second) && !before.contains(file) && !fifos.contains(file)) {
                    fifos.add(file);
                }
            }
        }
        for (Path file : fifos) {
            Files.delete(file);
            Command.run("mkfifo", file.toString());
        }

        keys.forEach(key -> object.verify(node.s3(), "stuck", key));
        FreezableCluster.awaitHung(node, second);

        assertThat(get(node, "/health/live")).contains("true");
        Poll.until("it is ready with its other disk", PATIENCE, node.admin()::isReady);
        List<Path> had = node.chunkFiles();
        object.put(node.s3(), "stuck", "after");
        object.verify(node.s3(), "stuck", "after");
        assertThat(node.chunkFiles()).anyMatch(file -> !had.contains(file) && !file.startsWith(second));
        assertThat(node.terminate()).isIn(0, 143);
    }
}
