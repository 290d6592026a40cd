package io.rackweave.metadata.raft;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.rackweave.config.NodeId;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.SecureRandom;
import java.util.Optional;
import java.util.UUID;
import java.util.zip.CRC32C;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class RaftDirectoryTest {
    private static final UUID CLUSTER = new UUID(1, 2);

    @TempDir
    Path root;

    private RaftDirectory open(String node, UUID cluster) throws IOException {
        return new RaftDirectory(root, new NodeId(node), Optional.ofNullable(cluster), new SecureRandom());
    }

    @Test
    void theVoterIdLastsAsLongAsTheLog() throws IOException {
        RaftDirectory directory = open("a_1", CLUSTER);
        Files.createFile(Files.createDirectories(directory.logs().resolve(CLUSTER + "/current"))
                .resolve("raft-meta"));
        directory.logOpened();
        assertThat(open("a_1", null).voterId()).isEqualTo(directory.voterId());

        DurableFiles.deleteTree(directory.logs());
        RaftDirectory reopened = open("a_1", null);
        assertThat(reopened.voterId()).isNotEqualTo(directory.voterId());
        assertThat(reopened.identity().getCluster().getId()).isEqualTo(CLUSTER.toString());
    }

    @Test
    void refusesAnotherNodeOrCluster() throws IOException {
        open("a1", CLUSTER);
        assertThatThrownBy(() -> open("a2", CLUSTER)).hasMessageContaining("belongs to node a1, not a2");
        assertThatThrownBy(() -> open("a1", new UUID(3, 4))).hasMessageContaining("belongs to cluster " + CLUSTER);
    }

    @Test
    void refusesANewerOrDamagedIdentity() throws IOException {
        byte[] newer =
                open("a1", null).identity().toBuilder().setVersion(2).build().toByteArray();
        var crc = new CRC32C();
        crc.update(newer);
        byte[] file = ByteBuffer.allocate(newer.length + 4)
                .put(newer)
                .putInt((int) crc.getValue())
                .array();
        Files.write(root.resolve("identity"), file);
        assertThatThrownBy(() -> open("a1", null)).hasMessageContaining("format version 2");

        file[5] ^= 1;
        Files.write(root.resolve("identity"), file);
        assertThatThrownBy(() -> open("a1", null)).hasMessageContaining("is damaged");
    }
}
