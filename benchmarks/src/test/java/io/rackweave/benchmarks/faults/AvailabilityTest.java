package io.rackweave.benchmarks.faults;

import static org.assertj.core.api.Assertions.assertThat;

import io.rackweave.config.NodeId;
import org.junit.jupiter.api.Test;

class AvailabilityTest {
    private static final long SECOND = 1_000_000_000;
    private static final NodeId NODE = new NodeId("a1");

    private final Availability availability = new Availability(0);

    @Test
    void onlyTheStartOfAFaultExcusesErrorsAndOnlyForTenSeconds() {
        assertThat(availability.failed(NODE, 0, SECOND)).isTrue();
        availability.faultBegins(2 * SECOND);
        assertThat(availability.failed(NODE, 3 * SECOND, 12 * SECOND)).isFalse();
        availability.faultEnds();
        assertThat(availability.failed(NODE, 3 * SECOND, 13 * SECOND)).isTrue();
    }

    @Test
    void slowDownIsAllowedOnlyUnderOverloadAndJustAfter() {
        availability.faultBegins(0);
        assertThat(availability.allowsSlowDown(SECOND)).isFalse();
        availability.overloadBegins();
        assertThat(availability.allowsSlowDown(60 * SECOND)).isTrue();
        availability.overloadEnds(70 * SECOND);
        assertThat(availability.allowsSlowDown(79 * SECOND)).isTrue();
        assertThat(availability.allowsSlowDown(81 * SECOND)).isFalse();
    }

    @Test
    void aNewFaultDoesNotExcuseARequestThatHangs() {
        availability.faultBegins(19 * SECOND);
        assertThat(availability.failed(NODE, 0, 20 * SECOND)).isTrue();
    }

    @Test
    void aNodeAnswersForTheRequestsThatBeganAfterItsReturn() {
        availability.leaves(NODE);
        assertThat(availability.failed(NODE, 20 * SECOND, 21 * SECOND)).isFalse();
        availability.returns(NODE, 30 * SECOND);
        assertThat(availability.failed(NODE, 29 * SECOND, 31 * SECOND)).isFalse();
        assertThat(availability.failed(NODE, 30 * SECOND, 31 * SECOND)).isTrue();
    }
}
