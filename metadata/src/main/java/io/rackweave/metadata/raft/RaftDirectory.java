package io.rackweave.metadata.raft;

import io.rackweave.config.NodeId;
import io.rackweave.metadata.raft.proto.ClusterRecord;
import io.rackweave.metadata.raft.proto.IdentityRecord;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;
import java.util.UUID;
import java.util.random.RandomGenerator;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A node's Raft directory: who the node is, which cluster it belongs to, and where its log lies. */
final class RaftDirectory {
    private static final Logger LOG = LoggerFactory.getLogger(RaftDirectory.class);
    private static final int VERSION = 1;
    private static final String IDENTITY = "identity";

    private final Path root;
    private final NodeId node;
    private final RandomGenerator random;
    private volatile IdentityRecord identity;

    RaftDirectory(Path root, NodeId node, Optional<UUID> recordedCluster, RandomGenerator random) throws IOException {
        this.root = root.toAbsolutePath().normalize();
        this.node = node;
        this.random = random;
        DurableFiles.createDirectories(this.root);
        if (Files.exists(this.root.resolve(IDENTITY))) {
            identity = read();
        } else if (Files.exists(logs())) {
            throw new IOException(this.root + " holds a Raft log but no identity file. Restore the file, or delete the"
                    + " directory: the node then rejoins as a new voter if a majority of the others is up.");
        } else {
            identity = IdentityRecord.newBuilder().setVersion(VERSION).build();
            renew();
        }
        if (recordedCluster.isPresent()) {
            adopt(ClusterRecord.newBuilder()
                    .setId(recordedCluster.get().toString())
                    .build());
        }
        if (!identity.getHasLog()) {
            dropLog();
        } else if (!Files.exists(logs().resolve(identity.getCluster().getId()).resolve("current/raft-meta"))) {
            LOG.warn("Node {} lost its Raft log in {}, and takes a new voter id", node, this.root);
            renew();
        }
    }

    private IdentityRecord read() throws IOException {
        Path file = root.resolve(IDENTITY);
        ByteBuffer content = ChecksummedFile.read(file)
                .orElseThrow(() -> new IOException(file + " is damaged. Restore it, or delete " + root
                        + ": the node then rejoins as a new voter if a majority of the others is up."));
        IdentityRecord found = IdentityRecord.parseFrom(content);
        if (found.getVersion() > VERSION) {
            throw new IOException("%s has format version %d, and this release reads up to %d. Run a newer release."
                    .formatted(root, found.getVersion(), VERSION));
        }
        NodeId owner = VoterId.parse(found.getVoterId()).node();
        if (!owner.equals(node)) {
            throw new IOException("%s belongs to node %s, not %s. Check the node's id and its directories."
                    .formatted(root, owner, node));
        }
        return found;
    }

    private void write(IdentityRecord.Builder next) throws IOException {
        IdentityRecord built = next.build();
        ChecksummedFile.write(root.resolve(IDENTITY), built.toByteArray());
        identity = built;
    }

    IdentityRecord identity() {
        return identity;
    }

    VoterId voterId() {
        return VoterId.parse(identity.getVoterId());
    }

    Path logs() {
        return root.resolve("log");
    }

    /** Rebuilt from the latest checkpoint at every start. */
    Path workingState() {
        return root.resolve("state");
    }

    /** Joins a cluster for good, or checks that this node is in it already. */
    synchronized void adopt(ClusterRecord cluster) throws IOException {
        if (!identity.hasCluster()) {
            write(identity.toBuilder().setCluster(cluster));
        } else if (!identity.getCluster().getId().equals(cluster.getId())) {
            throw new IOException(("%s of node %s belongs to cluster %s, not to cluster %s. Check that the node's"
                            + " directories and its config file all belong to one cluster.")
                    .formatted(root, node, identity.getCluster().getId(), cluster.getId()));
        }
    }

    /** Makes an empty node the only voter of a new cluster. */
    synchronized void foundAlone(UUID cluster) throws IOException {
        adopt(ClusterRecord.newBuilder()
                .setId(cluster.toString())
                .addFoundingVoters(identity.getVoterId())
                .build());
    }

    /** Makes the log that Ratis has just opened durable, and ties the voter id to it. */
    synchronized void logOpened() throws IOException {
        // After a kill, Ratis takes what it reads from the page cache as flushed.
        DurableFiles.syncTree(logs());
        if (!identity.getHasLog()) {
            DurableFiles.sync(root);
            write(identity.toBuilder().setHasLog(true));
        }
    }

    /** Takes a new voter id and then drops the log, so that the old id is never seen without it. */
    synchronized void renew() throws IOException {
        write(identity.toBuilder()
                .setVoterId(VoterId.fresh(node, random).toString())
                .setHasLog(false));
        dropLog();
    }

    private void dropLog() throws IOException {
        DurableFiles.deleteTree(logs());
        DurableFiles.deleteTree(workingState());
    }
}
