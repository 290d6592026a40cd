package io.rackweave.metadata.state;

import static org.assertj.core.api.Assertions.assertThat;

import io.rackweave.metadata.proto.CloseLease;
import io.rackweave.metadata.proto.Command;
import io.rackweave.metadata.proto.OpenLease;
import io.rackweave.metadata.proto.PublishObject;
import org.junit.jupiter.api.Test;

class EssentialCommandsTest {
    private static boolean isEssential(Command.Builder command) {
        return new CatalogLogic().isEssential(command.build().toByteString());
    }

    @Test
    void leasesOpenAndCloseUnderOverloadButWhatIsSentUnderThemMayBeRefused() {
        assertThat(isEssential(Command.newBuilder().setOpenLease(OpenLease.getDefaultInstance())))
                .isTrue();
        assertThat(isEssential(Command.newBuilder().setCloseLease(CloseLease.getDefaultInstance())))
                .isTrue();
        assertThat(isEssential(Command.newBuilder().setLease(7).setPublishObject(PublishObject.getDefaultInstance())))
                .isFalse();
    }
}
