package io.rackweave.metadata.state;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.protobuf.ByteString;
import io.rackweave.metadata.Levels;
import io.rackweave.metadata.proto.Command;
import io.rackweave.metadata.proto.KeyRingRecord;
import io.rackweave.metadata.proto.ReplaceMembers;
import io.rackweave.metadata.raft.UnknownCommandException;
import java.util.List;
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

    @Test
    void theCheckBeforeLoggingTurnsAwayWhatIsMalformedOrOfALaterRelease() {
        var logic = new CatalogLogic();
        Command known = Command.newBuilder()
                .setVersion(CatalogLogic.VERSION)
                .setRaiseLevel(Levels.SUPPORTED)
                .build();
        logic.check(known.toByteString());

        assertThatThrownBy(() -> logic.check(ByteString.copyFromUtf8("not a command")))
                .hasMessageContaining("malformed");
        for (Command.Builder later : List.of(
                known.toBuilder().clearAction(),
                known.toBuilder().setVersion(CatalogLogic.VERSION + 1),
                known.toBuilder().setLevel(Levels.SUPPORTED + 1),
                known.toBuilder().setRaiseLevel(Levels.SUPPORTED + 1))) {
            assertThatThrownBy(() -> logic.check(later.build().toByteString()))
                    .isInstanceOf(UnknownCommandException.class);
        }
    }
}
