package io.rackweave.server.members;

import io.rackweave.config.NodeId;
import io.rackweave.config.NodeState;
import io.rackweave.config.Topology;
import io.rackweave.metadata.Catalog;
import io.rackweave.metadata.RefusedException;
import io.rackweave.metadata.proto.Command;
import io.rackweave.metadata.proto.MemberRecords;
import io.rackweave.metadata.proto.Nothing;
import io.rackweave.metadata.proto.Query;
import io.rackweave.metadata.proto.Refusal;
import io.rackweave.metadata.proto.ReplaceMembers;
import java.io.IOException;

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
        NodeState nextState(Topology current) throws IOException;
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

    public void setState(NodeId node, Decision decision) throws IOException {
        change(list -> {
            NodeState next = decision.nextState(roster.topology());
            return Members.find(list, node.value())
                    .filter(member -> Members.state(member) != next)
                    .map(member -> Members.with(list, member, next))
                    .orElse(list);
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
