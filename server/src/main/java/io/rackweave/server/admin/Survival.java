package io.rackweave.server.admin;

import io.rackweave.config.ClusterConfig;
import io.rackweave.config.NodeId;
import io.rackweave.config.StorageClass;
import io.rackweave.config.Tolerance;
import io.rackweave.config.Topology;
import io.rackweave.config.Voters;
import java.util.Collection;
import java.util.List;

/** What a cluster is set up to survive: the least of its stripes, its logged writes and its metadata. */
public final class Survival {
    private Survival() {}

    public static Tolerance of(ClusterConfig config) {
        Topology topology = config.topology();
        return of(config, Voters.choose(topology, config.strongestTolerance(), topology.activeIds(), List.of()));
    }

    /** With the voters that it has, which may be fewer or worse placed than it should have. */
    public static Tolerance of(ClusterConfig config, Collection<NodeId> voters) {
        Tolerance least = Voters.tolerance(config.topology(), voters);
        for (StorageClass storageClass : config.storageClasses().values()) {
            least = least.min(storageClass.tolerance());
            // A repeated class's small objects never pass through the log.
            if (storageClass.repetition() == 1) {
                int replicas = config.interimReplicas(storageClass);
                least = least.min(new Tolerance(replicas, replicas));
            }
        }
        return least;
    }

    /** In a sentence. */
    public static String describe(ClusterConfig config) {
        Tolerance tolerance = of(config);
        String losses = tolerance.nodes() == 0 ? "no lost node" : "any " + count(tolerance.nodes(), "lost node");
        String racks =
                tolerance.racks() == 0 ? ", and no lost rack" : ", or any " + count(tolerance.racks(), "whole rack");
        return "Objects are stored as %s. The cluster survives %s%s."
                .formatted(config.standardClass().code(), losses, racks);
    }

    private static String count(int number, String noun) {
        return number + " " + noun + (number == 1 ? "" : "s");
    }
}
