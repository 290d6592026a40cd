package io.rackweave.metadata.raft;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicReference;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What becomes of a command or query that fails on some voters, or on all. The step "require" misses a row. */
@Timeout(240)
class FailingCommandsTest {
    private static final String[] THREE = {"a1", "b1", "c1"};

    @TempDir
    Path root;

    /** As if this replica alone had lost the row k. */
    private static ScriptLogic damage(ScriptLogic logic) {
        return logic.instead(script -> script.replace("require k", "require lost"));
    }

    private static String awaitHalt(TestCluster cluster, String name) {
        return await().atMost(TestCluster.PATIENCE)
                .until(cluster.node(name)::halt, Optional::isPresent)
                .orElseThrow()
                .cause()
                .getMessage();
    }

    private static void assertNoneHalted(TestCluster cluster, String... names) {
        assertThat(names)
                .allSatisfy(name -> assertThat(cluster.node(name).halt()).isEmpty());
    }

    private static void awaitRefusals(TestCluster cluster, String... names) {
        await().atMost(TestCluster.PATIENCE)
                .until(() ->
                        Stream.of(names).allMatch(name -> cluster.node(name).failedCommands() > 0));
    }

    @Test
    void aCommandThatFailsEverywhereIsRefusedAndCountedEvenWithAVoterAway() throws Exception {
        try (var cluster = new TestCluster(root, THREE)) {
            cluster.startAll();
            cluster.stop("c1");
            cluster.submitPatiently("a1", "put k 1");
            assertThatThrownBy(() -> cluster.submitPatiently("a1", "put k 2; require none"))
                    .isInstanceOf(LogicException.class)
                    .hasMessageContaining("none is missing");
            awaitRefusals(cluster, "a1", "b1");

            cluster.start("c1");
            awaitRefusals(cluster, "c1");
            cluster.submitPatiently("a1", "put l 1");
            cluster.stopAll();
            cluster.startAll();
            assertThat(cluster.query("a1", "scan a z")).isEqualTo("k=1,l=1");

            assertThatThrownBy(() -> cluster.query("a1", "require none")).isInstanceOf(LogicException.class);
            assertThat(Stream.of(THREE)
                            .mapToLong(name -> cluster.node(name).failedQueries())
                            .sum())
                    .isPositive();
            assertNoneHalted(cluster, THREE);
        }
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void aReplicaThatAloneMissesARowInACommandHalts(boolean leads) throws Exception {
        try (var cluster = new TestCluster(root, THREE)) {
            cluster.startAll();
            cluster.submitPatiently("a1", "put k 1");
            String damaged =
                    leads ? cluster.leader() : cluster.others(cluster.leader()).getFirst();
            damage(cluster.script(damaged));
            cluster.submitPatiently(cluster.others(damaged).getFirst(), "require k; put k 2");
            assertAloneHalted(cluster, damaged, "2");
        }
    }

    @Test
    void soDoesALeaderThatMissesOneInAQuery() throws Exception {
        try (var cluster = new TestCluster(root, THREE)) {
            cluster.startAll();
            cluster.submitPatiently("a1", "put k 1");
            var damaged = new AtomicReference<>(cluster.leader());
            Stream.of(THREE)
                    .forEach(name -> cluster.script(name)
                            .instead(script ->
                                    name.equals(damaged.get()) ? script.replace("require k", "require lost") : script));
            // A check that runs out of time lets the failure stand, and the next query starts another. If a busy
            // machine
            // has cost the leader its place before that, the damage moves to the next.
            await().atMost(TestCluster.PATIENCE).ignoreExceptions().until(() -> {
                String leader = cluster.leader();
                if (cluster.node(damaged.get()).halt().isEmpty()) {
                    damaged.set(leader);
                    cluster.askDirectly(leader, "require k");
                }
                return cluster.node(damaged.get()).halt().isPresent();
            });
            assertAloneHalted(cluster, damaged.get(), "1");
        }
    }

    private static void assertAloneHalted(TestCluster cluster, String damaged, String value) throws Exception {
        List<String> sound = cluster.others(damaged);
        assertThat(awaitHalt(cluster, damaged)).contains("lost is missing");
        cluster.leaderAmong(sound);
        assertThat(cluster.query(damaged, "require k")).isEqualTo(value);
        assertNoneHalted(cluster, sound.getFirst(), sound.getLast());
    }

    @Test
    void anUnknownCommandIsNotLoggedAndHaltsAReplicaThatFindsItInTheLog() throws Exception {
        try (var cluster = new TestCluster(root, THREE)) {
            cluster.startAll();

            assertThatThrownBy(() -> cluster.submitPatiently("a1", "novel"))
                    .isInstanceOf(LogicException.class)
                    .hasMessageContaining("UnknownCommandException");
            cluster.submitPatiently("a1", "put k 1");
            String leader = cluster.leader();
            assertThat(cluster.script(leader).appliedNovel).isFalse();

            String older = cluster.others(leader).getFirst();
            cluster.script(older).instead(script -> script.replace("delete", "novel"));
            cluster.submitPatiently(leader, "delete k");
            assertThat(awaitHalt(cluster, older)).contains("does not know");
            assertThat(cluster.query(older, "get k")).isEqualTo("none");
        }
    }

    @Test
    void aSoleVoterRefusesANewFailureButHaltsIfAReplayLosesAnAcknowledgedCommand() throws Exception {
        try (var cluster = new TestCluster(root, "a1")) {
            cluster.startAll();
            assertThatThrownBy(() -> cluster.submit("a1", "put j 1; require none"))
                    .isInstanceOf(LogicException.class);
            Path checkpoints = cluster.ratisDirectory("a1", "sm");
            await().atMost(TestCluster.PATIENCE).until(() -> Files.exists(checkpoints.resolve("1_1/failures")));
            cluster.submit("a1", "put k 1");
            cluster.submit("a1", "require k; put l 1");
            assertThatThrownBy(() -> cluster.submit("a1", "novel")).isInstanceOf(LogicException.class);
            cluster.submit("a1", "put m 1");
            assertThat(cluster.node("a1").failedCommands()).isEqualTo(2);
            cluster.stopAll();

            Path backup = root.resolve("backup");
            assertThatThrownBy(() -> new OfflineReplica(damage(new ScriptLogic()), cluster.clock)
                            .salvage(cluster.directory("a1"), backup))
                    .isInstanceOf(IOException.class)
                    .hasMessageContaining("damaged");
            new OfflineReplica(new ScriptLogic(), cluster.clock).salvage(cluster.directory("a1"), backup);

            cluster.logic = _ -> damage(new ScriptLogic());
            cluster.start("a1");
            assertThat(awaitHalt(cluster, "a1")).contains("lost is missing");
            cluster.stopAll();

            cluster.logic = _ -> new ScriptLogic();
            cluster.startAll();
            assertThat(cluster.query("a1", "scan a z")).isEqualTo("k=1,l=1,m=1");
        }
    }

    @Test
    void aVoterThatSucceededWhereAMajorityRefusedHaltsWhenItReturns() throws Exception {
        try (var cluster = new TestCluster(root, THREE)) {
            cluster.startAll();
            cluster.stop("c1");
            damage(cluster.script("a1"));
            damage(cluster.script("b1"));
            cluster.submitPatiently("a1", "put k 1");
            assertThatThrownBy(() -> cluster.submitPatiently("a1", "require k; put k 2"))
                    .isInstanceOf(LogicException.class);
            awaitRefusals(cluster, "a1", "b1");
            cluster.submitPatiently("a1", "put l 1");

            cluster.start("c1");
            assertThat(awaitHalt(cluster, "c1")).contains("failed here than on the leader");
            assertThat(cluster.query("c1", "get k")).isEqualTo("1");
        }
    }

    @Test
    void aVoterThatCanAskNobodyHoldsTheEntryUntilItCan() throws Exception {
        try (var cluster = new TestCluster(root, THREE)) {
            // As in the last release, there is no such call.
            cluster.unserved = Methods.FAILURES;
            cluster.startAll();
            cluster.submit("a1", "put k 1");
            var _ = cluster.submitLater("a1", "put k 2; require none");
            await().atMost(TestCluster.PATIENCE)
                    .until(() -> cluster.node("a1")
                            .stall()
                            .filter(why -> why.contains("too few voters"))
                            .isPresent());
            assertThat(cluster.askDirectly("a1", "get k").hasRefusal()).isTrue();
            assertThat(cluster.node("a1").failedCommands()).isZero();

            cluster.unserved = null;
            for (String name : List.of("b1", "c1")) {
                cluster.stop(name);
                cluster.start(name);
            }
            awaitRefusals(cluster, THREE);
            assertThat(cluster.submitPatiently("a1", "get k")).isEqualTo("1");
            assertNoneHalted(cluster, THREE);
        }
    }
}
