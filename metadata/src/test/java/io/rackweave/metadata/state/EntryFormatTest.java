package io.rackweave.metadata.state;

import static org.assertj.core.api.Assertions.assertThat;

import io.rackweave.metadata.proto.Command;
import io.rackweave.metadata.proto.KeyRingRecord;
import io.rackweave.metadata.proto.ReplaceMembers;
import org.junit.jupiter.api.Test;

/** A voter of an earlier release must halt at a command that it does not know, and at no other. */
class EntryFormatTest {
    @Test
    void anEntryHasTheOldestFormatThatKnowsItsCommand() {
        var logic = new CatalogLogic();
        var header = Command.newBuilder()
                .setVersion(CatalogLogic.VERSION)
                .setLease(300)
                .setSequence(300);
        assertThat(logic.formatOf(header.setReplaceKeyRing(KeyRingRecord.getDefaultInstance())
                        .build()
                        .toByteString()))
                .isEqualTo(1);
        assertThat(logic.formatOf(header.setReplaceMembers(ReplaceMembers.getDefaultInstance())
                        .build()
                        .toByteString()))
                .isEqualTo(2);
        assertThat(logic.formatOf(header.setSettleClasses(0).build().toByteString()))
                .isEqualTo(2);
        assertThat(logic.formatOf(header.clone().setRaiseLevel(3).build().toByteString()))
                .isEqualTo(3);
        assertThat(logic.formatOf(header.setLevel(3).build().toByteString())).isEqualTo(3);
    }
}
