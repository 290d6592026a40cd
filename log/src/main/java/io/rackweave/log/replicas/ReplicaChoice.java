package io.rackweave.log.replicas;

import io.rackweave.config.ClusterConfig;
import io.rackweave.config.NodeId;
import io.rackweave.config.RackId;
import io.rackweave.config.StorageClass;
import io.rackweave.config.Topology;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Predicate;

/**
 * Chooses the nodes that log a write, in as few racks as its tolerance allows. Parity nodes come before others, since
 * a replica there can spare the commit a transfer.
 *
 * @param copies the data node's own included
 * @param racks how many the copies must span
 */
public record ReplicaChoice(Topology topology, int copies, int racks) {
    public static ReplicaChoice of(ClusterConfig config, StorageClass storageClass) {
        return of(config.topology(), storageClass, config.interimReplicas(storageClass));
    }

    /** For bytes that were already committed: moving them must not lower what they survive, whatever the config. */
    public static ReplicaChoice forMoves(ClusterConfig config, StorageClass storageClass) {
        return of(
                config.topology(),
                storageClass,
                Math.max(storageClass.parity() + storageClass.localParity(), config.interimReplicas(storageClass)));
    }

    private static ReplicaChoice of(Topology topology, StorageClass storageClass, int replicas) {
        return new ReplicaChoice(topology, 1 + replicas, 1 + Math.min(replicas, storageClass.rackFailures()));
    }

    /** The same demand on the cluster as it is now, which may have other nodes than the config that it came from. */
    ReplicaChoice among(Topology current) {
        return new ReplicaChoice(current, copies, racks);
    }

    /** Whether the chosen nodes survive as much as any choice among the candidates would. */
    public boolean isBestAmong(List<NodeId> chosen, List<NodeId> candidates) {
        return chosen.size() >= Math.min(copies, candidates.size())
                && racksOf(chosen).size() >= Math.min(racks, racksOf(candidates).size());
    }

    boolean spansEnoughRacks(Collection<NodeId> nodes) {
        return racksOf(nodes).size() >= racks;
    }

    private Set<RackId> racksOf(Collection<NodeId> nodes) {
        var spanned = new HashSet<RackId>();
        nodes.forEach(node -> spanned.add(topology.rackOf(node)));
        return spanned;
    }

    /**
     * Falls short only where too few nodes are usable.
     *
     * @param holders of the stripe's chunks, by index
     * @param have the nodes that have the write already, which all stay chosen
     */
    public List<NodeId> choose(
            List<NodeId> holders, int dataChunks, int chunk, Collection<NodeId> have, Predicate<NodeId> usable) {
        var preferred = new LinkedHashSet<NodeId>();
        preferred.add(holders.get(chunk));
        preferred.addAll(rotated(holders.subList(dataChunks, holders.size()), chunk));
        preferred.addAll(rotated(holders, chunk));
        preferred.addAll(topology.nodeIds());
        List<NodeId> candidates = preferred.stream().filter(usable).toList();

        var chosen = new LinkedHashSet<>(have);
        Set<RackId> spanned = racksOf(have);
        for (NodeId node : candidates) {
            if (spanned.size() < racks && spanned.add(topology.rackOf(node))) {
                chosen.add(node);
            }
        }
        while (chosen.size() < copies && !chosen.containsAll(candidates)) {
            List<NodeId> left =
                    candidates.stream().filter(node -> !chosen.contains(node)).toList();
            NodeId next = left.stream()
                    .filter(node -> spanned.contains(topology.rackOf(node)))
                    .findFirst()
                    .orElse(left.getFirst());
            chosen.add(next);
            spanned.add(topology.rackOf(next));
        }
        return List.copyOf(chosen);
    }

    /** Spreads the load where not every node is needed. */
    private static List<NodeId> rotated(List<NodeId> nodes, int by) {
        var rotated = new ArrayList<>(nodes);
        Collections.rotate(rotated, -by);
        return rotated;
    }
}
