package io.rackweave.metadata.raft;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.rackweave.config.NodeId;
import io.rackweave.metadata.raft.proto.LogBatch;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.SecureRandom;
import java.util.Arrays;
import java.util.Optional;
import java.util.UUID;
import org.apache.ratis.proto.RaftProtos.LogEntryProto;
import org.apache.ratis.proto.RaftProtos.RaftConfigurationProto;
import org.apache.ratis.proto.RaftProtos.RaftPeerRole;
import org.apache.ratis.util.ProtoUtils;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** What a single voter makes of the files that a crash or a bad disk leaves. */
@Timeout(120)
class RecoveryTest {
    @TempDir
    Path root;

    private TestCluster cluster;

    @BeforeEach
    void create() {
        cluster = new TestCluster(root, "a1");
    }

    @AfterEach
    void close() {
        cluster.close();
    }

    private static RocksStateMachine machine(RaftDirectory directory) {
        return new RocksStateMachine(
                directory,
                new ScriptLogic(),
                new FollowerRest(FollowerRest.USUAL),
                new CheckpointSchedule(10_000),
                new FailureCounts());
    }

    /** Leaves a log whose last record spans several sectors. */
    private Path writeAndStop() throws IOException {
        cluster.startAll();
        cluster.submit("a1", "put first " + "f".repeat(200));
        cluster.submit("a1", "put last " + "x".repeat(3000));
        cluster.stopAll();
        return cluster.ratisDirectory("a1", "current").resolve("log_inprogress_0");
    }

    @Test
    void aHalfWrittenLastRecordIsDropped() throws IOException {
        Path segment = writeAndStop();
        Files.write(segment, Arrays.copyOf(Arrays.copyOf(Files.readAllBytes(segment), 2048), 65_536));
        cluster.startAll();
        assertThat(cluster.query("a1", "count a z")).isEqualTo("1");
    }

    @Test
    void otherDamageIsKeptAndStopsTheReplica() throws IOException {
        Path segment = writeAndStop();
        byte[] whole = Files.readAllBytes(segment);
        byte[] damaged = whole;
        // The first record's length, a byte of an early record, and a byte of the last.
        for (int position : new int[] {8, 250, whole.length - 100}) {
            damaged = Arrays.copyOf(whole, 65_536);
            damaged[position] ^= (byte) 0x80;
            Files.write(segment, damaged);
            try (var open = new OpenSegment(segment.getParent())) {
                open.recover(-1);
            }
            assertThat(segment).hasBinaryContent(damaged);
        }
        cluster.start("a1");
        await().atMost(TestCluster.PATIENCE).until(() -> cluster.probe("a1").getHalted());
        assertThat(segment).hasBinaryContent(damaged);
    }

    @Test
    void aCheckpointThatWasMovedAsideForAnInstallIsPutBack() throws IOException {
        cluster.checkpointEntries = 2;
        writeAndStopAfterCheckpoint();
        Path checkpoints = cluster.ratisDirectory("a1", "sm");
        Files.move(checkpoints, checkpoints.resolveSibling("sm.tmp20260101"));
        // With the log's entries gone, only the checkpoint can answer.
        Files.write(
                cluster.ratisDirectory("a1", "current").resolve("log_inprogress_0"),
                "RaftLog1".getBytes(StandardCharsets.US_ASCII));
        cluster.startAll();
        assertThat(cluster.submit("a1", "put l 2; scan a z")).isEqualTo("k=1,l=2");
    }

    private void writeAndStopAfterCheckpoint() throws IOException {
        cluster.startAll();
        cluster.submit("a1", "put k 1");
        await().atMost(TestCluster.PATIENCE)
                .until(() -> Files.exists(cluster.ratisDirectory("a1", "sm").resolve("1_1")));
        cluster.stopAll();
    }

    @Test
    void anInterruptIsNoFaultOfTheDiskAndVotersThatRatisFailedToStoreAreStored() throws IOException {
        var id = new UUID(1, 2);
        var directory = new RaftDirectory(root.resolve("x"), new NodeId("x"), Optional.of(id), new SecureRandom());
        Path current = Files.createDirectories(directory.logs().resolve(id + "/current"));
        try (var machine = machine(directory)) {
            Thread.currentThread().interrupt();
            try {
                machine.syncVote();
            } finally {
                assertThat(Thread.interrupted()).isTrue();
            }
            Path voters = current.resolve("raft-meta.conf");
            Files.write(voters, LogEntryProto.newBuilder().setIndex(3).build().toByteArray());
            machine.notifyConfigurationChanged(2, 7, RaftConfigurationProto.getDefaultInstance());
            assertThat(LogEntryProto.parseFrom(Files.readAllBytes(voters)).getIndex())
                    .isEqualTo(7);
            assertThat(machine.halt()).isEmpty();

            DurableFiles.deleteTree(current);
            assertThatThrownBy(machine::syncVote).isInstanceOf(IOException.class);
            assertThat(machine.halt()).get().matches(Halt::whileWriting);
        }
    }

    @Test
    void anEntryOfANewerFormatHaltsTheReplica() throws IOException {
        var directory =
                new RaftDirectory(root.resolve("x"), new NodeId("x"), Optional.of(new UUID(1, 2)), new SecureRandom());
        try (var machine = machine(directory)) {
            var entry = LogEntryProto.newBuilder();
            byte[] batch = LogBatch.newBuilder().setVersion(4).build().toByteArray();
            entry.getStateMachineLogEntryBuilder().setLogData(ProtoUtils.toByteString(batch));
            var transaction = machine.startTransaction(entry.build(), RaftPeerRole.FOLLOWER);
            assertThatThrownBy(() -> machine.applyTransaction(transaction))
                    .rootCause()
                    .hasMessageContaining("format version 4");
            // The kind of the cause decides whether the operator is told to upgrade or to check the disk.
            assertThat(machine.halt().orElseThrow().cause()).isInstanceOf(UnknownCommandException.class);
        }
    }
}
