package io.rackweave.server.admin;

import static org.assertj.core.api.Assertions.assertThat;

import io.rackweave.config.NodeState;
import org.junit.jupiter.api.Test;

class StatusRouteTest {
    @Test
    void aDrainHidesNoNodeThatIsDown() {
        assertThat(StatusRoute.describe(NodeState.DRAINING, false)).isEqualTo("down");
        assertThat(StatusRoute.describe(NodeState.DRAINING, true)).isEqualTo("draining");
        assertThat(StatusRoute.describe(NodeState.REMOVED, false)).isEqualTo("removed");
    }
}
