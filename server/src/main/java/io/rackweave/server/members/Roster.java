package io.rackweave.server.members;

import io.rackweave.chunkstore.DiskQueue;
import io.rackweave.config.NodeConfig;
import io.rackweave.config.NodeId;
import io.rackweave.config.NodeState;
import io.rackweave.config.Topology;
import io.rackweave.metadata.proto.MemberRecord;
import io.rackweave.metadata.proto.MemberRecords;
import io.rackweave.metadata.proto.MemberState;
import io.rackweave.server.proto.RosterCopy;
import java.io.IOException;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * The members as this node knows them: the newest list that it has seen, or its config's while none is recorded.
 *
 * <p>An address that was edited in the config file outranks the list's until the list has caught up. Otherwise a
 * cluster whose nodes all moved at once could not meet to record that.
 */
public final class Roster {
    private record View(MemberRecords members, Topology topology) {}

    private final Topology configured;
    private final NodeConfig self;
    private final RosterFile file;
    private final DiskQueue disk;
    private final Map<String, String> outdated = new HashMap<>();
    private volatile View view;
    private volatile boolean newcomer;
    private boolean unsaved;

    public Roster(Topology configured, NodeConfig self, Path copy) throws IOException {
        this(configured, self, copy, new DiskQueue(copy));
    }

    /** For a copy that shares its disk with others. */
    public Roster(Topology configured, NodeConfig self, Path copy, DiskQueue disk) throws IOException {
        this.disk = disk;
        this.configured = configured;
        this.self = self;
        this.file = new RosterFile(copy);
        Optional<RosterCopy> kept = file.read();
        kept.ifPresent(found -> outdated.putAll(found.getOutdatedMap()));
        newcomer = kept.isEmpty();
        view = kept.map(found -> viewOf(found.getMembers())).orElse(new View(Members.of(configured), configured));
        unsaved = !newcomer && noteOutdated(view.members, view.members);
    }

    /** The same object for as long as nothing changes. */
    public Topology topology() {
        return view.topology;
    }

    /** 0 until this node has seen a recorded list. */
    public long revision() {
        return view.members.getRevision();
    }

    /** The other nodes that it can expect to be of its cluster, whether or not they have joined. */
    List<NodeId> expectedPeers() {
        Topology known = topology();
        return Stream.concat(known.nodeIds().stream(), unlisted(known).map(NodeConfig::id))
                .filter(node -> !node.equals(self.id()))
                .toList();
    }

    private Stream<NodeConfig> unlisted(Topology known) {
        return configured.nodes().stream().filter(node -> known.find(node.id()).isEmpty());
    }

    public Optional<NodeConfig> locate(NodeId node) {
        return topology().find(node).or(() -> configured.find(node));
    }

    /** Whether the disk is being drained, or has been. */
    public boolean isRetired(NodeId node, long disk) {
        return Members.find(members(), node.value())
                .filter(member -> member.getRetiredDisksList().contains(disk))
                .isPresent();
    }

    MemberRecords members() {
        return view.members;
    }

    MemberRecord self() {
        return Members.record(self);
    }

    /** Whether the list lacks this node, or describes it otherwise than its own config does. */
    boolean needsAdmission() {
        return Members.find(members(), self.id().value())
                .map(member -> member.getState() == MemberState.REMOVED
                        ? newcomer
                        : !member.toBuilder()
                                .clearState()
                                .clearSince()
                                .clearRetiredDisks()
                                .build()
                                .equals(self()))
                .orElse(true);
    }

    /** Does nothing unless the list is newer. */
    synchronized void adopt(MemberRecords list) {
        if (list.getRevision() > revision()) {
            noteOutdated(view.members, list);
            view = viewOf(list);
            unsaved = true;
        }
    }

    /** A newcomer keeps no copy before it is admitted, which is how it differs from a node that was removed. */
    synchronized void save() throws IOException {
        // On a disk that hangs, a later round saves it.
        if (unsaved && !disk.isHung() && !(newcomer && needsAdmission())) {
            newcomer = false;
            var copy = RosterCopy.newBuilder().setMembers(view.members).putAllOutdated(outdated);
            disk.run(DiskQueue.Kind.SYNC, () -> file.write(copy));
            unsaved = false;
        }
    }

    /** Notes the config's addresses that the list has caught up with or overtaken. Says whether any is new. */
    private boolean noteOutdated(MemberRecords before, MemberRecords after) {
        boolean changed = false;
        for (MemberRecord member : after.getMembersList()) {
            String inConfig = configuredAddress(member).orElse(null);
            String address = Members.address(member);
            boolean moved = before.getRevision() == 0
                    || Members.find(before, member.getId())
                            .filter(old -> Members.address(old).equals(address))
                            .isEmpty();
            if (inConfig != null && (moved || inConfig.equals(address))) {
                changed |= !inConfig.equals(outdated.put(member.getId(), inConfig));
            }
        }
        return changed;
    }

    private Optional<String> configuredAddress(MemberRecord member) {
        return configured.find(new NodeId(member.getId())).map(Members::record).map(Members::address);
    }

    private View viewOf(MemberRecords list) {
        var nodes = new LinkedHashMap<NodeId, NodeConfig>();
        var states = new HashMap<NodeId, NodeState>();
        for (MemberRecord member : list.getMembersList()) {
            var id = new NodeId(member.getId());
            var located = member.toBuilder();
            if (configuredAddress(member)
                    .filter(address -> !address.equals(outdated.get(member.getId())))
                    .isPresent()) {
                located.setHost(configured.node(id).host())
                        .setPort(configured.node(id).port());
            }
            nodes.put(id, Members.node(located.build()));
            states.put(id, Members.state(member));
        }
        nodes.put(self.id(), self);
        states.putIfAbsent(self.id(), NodeState.JOINING);
        return new View(list, new Topology(List.copyOf(nodes.values()), states));
    }
}
