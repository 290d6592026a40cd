package io.rackweave.server.admin;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import java.time.Instant;
import java.util.List;
import org.junit.jupiter.api.Test;

class PassesTest {
    private Instant now = Instant.ofEpochSecond(1_000_000);
    private final Passes passes = new Passes("token", "secret", () -> now);
    private final String session =
            passes.issue(Passes.SESSION, Duration.ofSeconds(60)).text();

    @Test
    void aPassHoldsOnEveryNodeUntilItExpires() {
        var otherNode = new Passes("token", "secret", () -> now);
        now = now.plusSeconds(59);
        assertThat(otherNode.isSession(session)).isTrue();
        now = now.plusSeconds(1);
        assertThat(otherNode.isSession(session)).isFalse();
    }

    @Test
    void aNewTokenOrSecretEndsIt() {
        assertThat(new Passes("new", "secret", () -> now).isSession(session)).isFalse();
        assertThat(new Passes("token", "new", () -> now).isSession(session)).isFalse();
    }

    @Test
    void neitherItsPurposeNorItsExpiryCanBeChanged() {
        assertThat(passes.isValid("download", session)).isFalse();
        assertThat(List.of("9" + session, "0" + session, session + "A", "9".repeat(30) + session, ""))
                .noneMatch(passes::isSession);
    }
}
