package io.rackweave.it.model;

import io.rackweave.config.NodeId;
import io.rackweave.config.StorageClass;
import io.rackweave.it.model.UnreliableDisk.Mood;
import io.rackweave.it.model.UnreliableLinks.Way;
import io.rackweave.metadata.Catalog;
import io.rackweave.metadata.proto.LeaseList;
import io.rackweave.metadata.proto.LeaseRecord;
import io.rackweave.metadata.proto.Nothing;
import io.rackweave.metadata.proto.Query;
import io.rackweave.testing.AdminClient;
import io.rackweave.testing.EmbeddedCluster;
import io.rackweave.testing.Poll;
import io.rackweave.transport.Relay;
import java.io.IOException;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.Stream;

/** Three racks in this JVM, whose nodes, disks and links can be harmed. It survives as many nodes as a rack has. */
final class UnreliableCluster implements AutoCloseable {
    static final Duration PATIENCE = Duration.ofMinutes(2);

    private static final int MOST_TRIES = 4;

    enum Harm {
        STOP,
        WIPE,
        CUT_OFF,
        /** What it dials to one other node hangs, while that node's own connections to it work. */
        STALLED_LINK,
        GARBLED_LINKS,
        ROTTEN_DISK,
        UNREADABLE_DISK,
        UNWRITABLE_DISK,
        FULL_DISK,
        SLOW_DISK;

        /** Whether its node must go on serving clients. */
        boolean leavesLive() {
            return this != STOP && this != WIPE && this != CUT_OFF && this != GARBLED_LINKS;
        }
    }

    final EmbeddedCluster cluster;
    final List<String> nodes = new CopyOnWriteArrayList<>();

    private final UnreliableLinks links = new UnreliableLinks();
    private final Map<String, UnreliableDisk> disks = new HashMap<>();
    private final Map<String, Harm> harmed = new ConcurrentHashMap<>();

    UnreliableCluster(int rackSize) throws IOException {
        StorageClass repeated =
                StorageClass.of(ObjectSteps.REPEATED_CLASS, 2, rackSize - 1, 1).withRepetition(2);
        cluster = new EmbeddedCluster(config -> config.with(repeated), rackSize, rackSize, rackSize);
        cluster.config().topology().nodeIds().forEach(node -> equip(node.value()));
    }

    private void equip(String node) {
        nodes.add(node);
        disks.put(node, new UnreliableDisk());
        cluster.refit(node, machine -> machine.with(disks.get(node)).withRoutes(links.routesOf(node)));
    }

    void beginReplacing(String old) throws IOException {
        String rack = cluster.config().topology().rackOf(new NodeId(old)).value();
        String added = rack + (disks.size() + 1);
        cluster.addNode(added, rack);
        equip(added);
        cluster.startAll();
        nodes.remove(old);
        cluster.admin(added).startJob("/admin/v1/nodes/" + old + "/drain");
    }

    void finishReplacing(String old) {
        AdminClient admin = cluster.admin(nodes.getFirst());
        Poll.until(old + " is removed", PATIENCE, () -> admin.stateOf(old).equals("removed"));
        cluster.retire(old);
    }

    /** {@code other} is the far end for a harm to one link. */
    void harm(String node, Harm harm, String other) {
        harmed.put(node, harm);
        List<Way> ways = nodes.stream()
                .flatMap(peer -> Stream.of(new Way(node, peer), new Way(peer, node)))
                .toList();
        switch (harm) {
            case STOP -> cluster.stop(node);
            case WIPE -> cluster.wipe(node);
            case CUT_OFF -> ways.forEach(way -> links.set(way, Relay.State.CUT));
            case STALLED_LINK -> links.set(new Way(node, other), Relay.State.FROZEN);
            case GARBLED_LINKS -> ways.forEach(links::garble);
            case ROTTEN_DISK -> disks.get(node).mood = Mood.ROTTEN;
            case UNREADABLE_DISK -> disks.get(node).mood = Mood.UNREADABLE;
            case UNWRITABLE_DISK -> disks.get(node).mood = Mood.UNWRITABLE;
            case FULL_DISK -> disks.get(node).mood = Mood.FULL;
            case SLOW_DISK -> disks.get(node).mood = Mood.SLOW;
        }
    }

    boolean isLive(String node) {
        Harm harm = harmed.get(node);
        return harm == null || harm.leavesLive();
    }

    /** Does what an operator would, and returns when the cluster has its whole tolerance again. */
    void mend() throws IOException {
        links.mendAll();
        disks.values().forEach(disk -> disk.mood = Mood.SOUND);
        List<String> failedDisks = harmedBy(Harm.UNREADABLE_DISK, Harm.UNWRITABLE_DISK);
        cluster.stop(failedDisks.toArray(String[]::new));
        cluster.startAll();
        for (String node : harmedBy(Harm.WIPE, Harm.UNWRITABLE_DISK)) finish("nodes/" + node + "/recover");
        harmed.clear();
    }

    private List<String> harmedBy(Harm... harms) {
        return harmed.keySet().stream()
                .filter(node -> List.of(harms).contains(harmed.get(node)))
                .toList();
    }

    /** The request may meet an election, or be given a running job that the faults have doomed. */
    void finish(String route) {
        AdminClient admin = cluster.admin(nodes.getFirst());
        for (int tried = 1; ; tried++) {
            try {
                admin.runJob("/admin/v1/" + route, PATIENCE);
                return;
            } catch (IllegalStateException e) {
                if (tried == MOST_TRIES) throw e;
            }
        }
    }

    /** After this, nothing that the gateway has sent so far can take effect any more. */
    void closeLeasesOf(String gateway, String via) throws IOException {
        Catalog catalog = cluster.catalog(via);
        LeaseList open = catalog.query(Query.newBuilder().setLeases(Nothing.getDefaultInstance()), LeaseList.parser());
        for (LeaseRecord lease : open.getLeasesList()) {
            if (lease.getNode().equals(gateway)) catalog.closeLease(lease.getId());
        }
    }

    @Override
    public void close() {
        links.mendAll();
        cluster.close();
        links.close();
    }
}
