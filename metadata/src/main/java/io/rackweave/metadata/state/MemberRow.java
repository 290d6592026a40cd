package io.rackweave.metadata.state;

import static java.util.Objects.requireNonNullElse;

import io.rackweave.metadata.proto.MemberRecord;
import io.rackweave.metadata.proto.MemberRecords;
import io.rackweave.metadata.proto.MemberState;
import io.rackweave.metadata.proto.Refusal;
import io.rackweave.metadata.proto.ReplaceMembers;

/** The cluster's nodes. */
record MemberRow(Rows rows) {
    MemberRecords get() {
        return requireNonNullElse(rows.get(Table.MEMBERS, Table.MEMBERS.key()), MemberRecords.getDefaultInstance());
    }

    void replace(ReplaceMembers command) {
        long revision = get().getRevision();
        Refused.unless(
                command.getExpectedRevision() == revision && command.getNext().getRevision() > revision,
                Refusal.CHANGED);
        for (MemberRecord member : command.getNext().getMembersList()) {
            boolean leaves = member.getState() == MemberState.REMOVED
                    && member.getSince() == command.getNext().getRevision();
            Refused.unless(
                    !leaves || rows.keys(Table.HELD.key(member.getId()), 1).isEmpty(), Refusal.NODE_HOLDS_CHUNKS);
        }
        rows.put(Table.MEMBERS.key(), command.getNext());
    }
}
