package io.rackweave.server.members;

import io.rackweave.config.NodeConfig;
import io.rackweave.config.NodeId;
import io.rackweave.config.NodeState;
import io.rackweave.config.RackId;
import io.rackweave.config.Rate;
import io.rackweave.config.Topology;
import io.rackweave.metadata.proto.MemberRecord;
import io.rackweave.metadata.proto.MemberRecords;
import io.rackweave.metadata.proto.MemberState;
import java.util.List;
import java.util.Optional;

/** Reads and edits the catalog's list of members. It does no I/O. */
final class Members {
    private Members() {}

    static MemberRecords of(Topology topology) {
        return MemberRecords.newBuilder()
                .addAllMembers(topology.nodes().stream().map(Members::record).toList())
                .build();
    }

    static MemberRecord record(NodeConfig node) {
        return MemberRecord.newBuilder()
                .setId(node.id().value())
                .setRack(node.rack().value())
                .setHost(node.host())
                .setPort(node.port())
                .setNetwork(bytesPerSecond(node.network()))
                .setDisk(bytesPerSecond(node.disk()))
                .setNetworkPerPeer(bytesPerSecond(node.networkPerPeer()))
                .build();
    }

    /** Only a node itself knows its directories, so there are none. */
    static NodeConfig node(MemberRecord member) {
        return new NodeConfig(
                new NodeId(member.getId()),
                new RackId(member.getRack()),
                member.getHost(),
                member.getPort(),
                List.of(),
                rate(member.getNetwork()),
                rate(member.getDisk()),
                rate(member.getNetworkPerPeer()));
    }

    static NodeState state(MemberRecord member) {
        return NodeState.valueOf(member.getState().name());
    }

    static String address(MemberRecord member) {
        return member.getHost() + ":" + member.getPort();
    }

    static Optional<MemberRecord> find(MemberRecords list, String id) {
        return list.getMembersList().stream()
                .filter(member -> member.getId().equals(id))
                .findAny();
    }

    /** Adds the member, or replaces the one with its id. */
    static MemberRecords with(MemberRecords list, MemberRecord member) {
        var next = list.toBuilder();
        find(list, member.getId())
                .ifPresentOrElse(
                        old -> next.setMembers(list.getMembersList().indexOf(old), member),
                        () -> next.addMembers(member));
        return next.build();
    }

    /** For the revision after the list's. */
    static MemberRecords with(MemberRecords list, MemberRecord member, NodeState state) {
        return with(
                list,
                member.toBuilder()
                        .setState(MemberState.valueOf(state.name()))
                        .setSince(list.getRevision() + 1)
                        .build());
    }

    private static long bytesPerSecond(Optional<Rate> rate) {
        return rate.map(Rate::bytesPerSecond).orElse(0L);
    }

    private static Optional<Rate> rate(long bytesPerSecond) {
        return bytesPerSecond == 0 ? Optional.empty() : Optional.of(new Rate(bytesPerSecond));
    }
}
