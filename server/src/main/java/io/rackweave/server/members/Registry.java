package io.rackweave.server.members;

import io.rackweave.config.NodeId;
import io.rackweave.config.NodeState;
import io.rackweave.config.Topology;
import io.rackweave.metadata.Catalog;
import io.rackweave.metadata.RefusedException;
import io.rackweave.metadata.proto.Command;
import io.rackweave.metadata.proto.MemberRecord;
import io.rackweave.metadata.proto.MemberRecords;
import io.rackweave.metadata.proto.Nothing;
import io.rackweave.metadata.proto.Query;
import io.rackweave.metadata.proto.Refusal;
import io.rackweave.metadata.proto.ReplaceMembers;
import java.io.IOException;
import java.util.LinkedHashSet;
import java.util.List;

/** The members in the catalog. What it reads or writes there, this node's roster learns at once. */
public record Registry(Catalog catalog, Roster roster) {
    /** Makes the next list from the current one. It is called again if another change came first. */
    @FunctionalInterface
    interface Edit {
        MemberRecords apply(MemberRecords current) throws IOException;
    }

    /** Decides on a change from the current topology, and throws if it must not be made. */
    @FunctionalInterface
    public interface Decision {
        NodeState nextState(NodeId node, Topology current) throws IOException;
    }

    /** Asked after the list is read, and again if another change came first. */
    @FunctionalInterface
    interface Condition {
        boolean holds() throws IOException;
    }

    /** The topology as the catalog has it now. */
    public Topology current() throws IOException {
        // Until the members are recorded, the leader may be of a release that does not know the question.
        if (roster.revision() > 0) {
            roster.adopt(recorded());
        }
        return roster.topology();
    }

    private MemberRecords recorded() throws IOException {
        return catalog.query(Query.newBuilder().setMembers(Nothing.getDefaultInstance()), MemberRecords.parser());
    }

    /** One change for all of them. */
    public void setStates(List<NodeId> nodes, Decision decision) throws IOException {
        change(list -> {
            MemberRecords next = list;
            for (MemberRecord member : list.getMembersList()) {
                var node = new NodeId(member.getId());
                if (nodes.contains(node)) {
                    NodeState state = decision.nextState(node, roster.topology());
                    next = state == Members.state(member) ? next : Members.with(next, member, state);
                }
            }
            return next;
        });
    }

    void setRetired(NodeId node, long disk, Condition retired) throws IOException {
        change(list -> {
            MemberRecord member = Members.find(list, node.value()).orElseThrow();
            var disks = new LinkedHashSet<>(member.getRetiredDisksList());
            if (retired.holds()) {
                disks.add(disk);
            } else {
                disks.remove(disk);
            }
            return Members.with(
                    list,
                    member.toBuilder()
                            .clearRetiredDisks()
                            .addAllRetiredDisks(disks)
                            .build());
        });
    }

    /** A catalog that knows less than the roster, being new or restored from a backup, takes the roster's list. */
    void change(Edit edit) throws IOException {
        while (true) {
            MemberRecords before = roster.members();
            MemberRecords recorded = recorded();
            roster.adopt(recorded);
            boolean behind = recorded.getRevision() == 0 || recorded.getRevision() < before.getRevision();
            MemberRecords current = behind ? before : recorded;
            MemberRecords edited = edit.apply(current);
            if (!behind && edited.equals(current)) {
                return;
            }
            MemberRecords next =
                    edited.toBuilder().setRevision(current.getRevision() + 1).build();
            try {
                catalog.submit(Command.newBuilder()
                        .setReplaceMembers(ReplaceMembers.newBuilder()
                                .setExpectedRevision(recorded.getRevision())
                                .setNext(next)));
                roster.adopt(next);
                return;
            } catch (RefusedException e) {
                if (e.refusal() != Refusal.CHANGED) {
                    throw e;
                }
            }
        }
    }
}
