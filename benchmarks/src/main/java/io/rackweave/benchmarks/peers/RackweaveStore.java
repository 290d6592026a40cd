package io.rackweave.benchmarks.peers;

import com.fasterxml.jackson.databind.JsonNode;
import io.rackweave.config.NodeId;
import io.rackweave.testing.NodeProcess;
import io.rackweave.testing.ProcessCluster;
import java.net.URI;
import java.time.Duration;
import java.time.Instant;
import java.util.List;

/** Rackweave as one side of a comparison. */
record RackweaveStore(ProcessCluster cluster) implements Store {
    private static final Duration PATIENCE = Duration.ofMinutes(20);

    @Override
    public String name() {
        return "Rackweave";
    }

    @Override
    public List<URI> endpoints() {
        return cluster.running().stream().map(NodeProcess::s3Endpoint).toList();
    }

    @Override
    public List<ProcessHandle> processes() {
        return cluster.running().stream().map(node -> node.process().toHandle()).toList();
    }

    @Override
    public void commit() {
        cluster.leader().admin().runJob("/admin/v1/log/commit", PATIENCE);
    }

    @Override
    public void killRack(String rack) {
        cluster.kill(cluster.rack(rack));
        cluster.running().forEach(NodeProcess::awaitReady);
    }

    @Override
    public void startAll() {
        cluster.startAll();
    }

    @Override
    public void wipe(NodeId node) {
        cluster.node(node).wipe();
        startAll();
    }

    @Override
    public Duration recover(NodeId node) {
        JsonNode job = cluster.leader().admin().runJob("/admin/v1/nodes/" + node + "/recover", PATIENCE);
        if (job.required("bytesDone").asLong() == 0) {
            throw new IllegalStateException("The recovery rebuilt nothing: " + job);
        }
        return Duration.between(
                Instant.parse(job.required("started").asText()),
                Instant.parse(job.required("ended").asText()));
    }

    @Override
    public void close() {
        cluster.close();
    }
}
