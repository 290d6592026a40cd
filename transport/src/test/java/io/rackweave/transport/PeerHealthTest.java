package io.rackweave.transport;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class PeerHealthTest {
    private static final long SECOND = 1_000_000_000;

    private final List<Boolean> changes = new ArrayList<>();
    private final PeerHealth health = new PeerHealth(0, changes::add);

    @BeforeEach
    void answerOnePingAndLeaveOneOpen() {
        health.beginPing(0);
        health.answered(ByteString.EMPTY, 5000);
        health.beginPing(SECOND);
    }

    @Test
    void threeSecondsOfSilenceMeanDownAndOneAnswerMeansUp() {
        health.check(2 * SECOND);
        health.check(3 * SECOND);
        assertThat(changes).containsExactly(true);
        assertThat(health.roundTrip()).contains(Duration.ofNanos(5000));
        health.check(4 * SECOND);
        assertThat(health.downFor(9 * SECOND)).isEqualTo(Duration.ofSeconds(5));
        health.answered(ByteString.EMPTY, 10 * SECOND);
        assertThat(health.downFor(11 * SECOND)).isZero();
        assertThat(changes).containsExactly(true, false, true);
    }

    @Test
    void ourOwnPauseIsNotThePeersSilence() {
        health.check(60 * SECOND);
        health.pingFailed(false, 60 * SECOND);
        health.beginPing(60 * SECOND);
        health.check(61 * SECOND);
        assertThat(changes).containsExactly(true);
    }

    @Test
    void anUnreachablePeerIsDownAtOnceUntilItPingsUs() {
        health.pingFailed(true, SECOND);
        health.heardFrom(2 * SECOND);
        assertThat(changes).containsExactly(true, false, true);
    }

    @Test
    void aPeerThatPingsUsButCannotBeReachedStaysDownUntilItAnswers() {
        for (long second = 2; second < 20; second++) {
            health.heardFrom(second * SECOND);
            if (second % 5 == 1) health.pingFailed(false, second * SECOND);
            health.beginPing(second * SECOND);
            health.check(second * SECOND);
        }
        assertThat(changes).containsExactly(true, false);

        health.answered(ByteString.EMPTY, 20 * SECOND);
        assertThat(changes).containsExactly(true, false, true);
    }

    @Test
    void aPeersOwnPingsExcuseAMissingAnswerForFiveSeconds() {
        for (long second = 2; second <= 6; second++) {
            assertThat(health.isUp()).isTrue();
            health.heardFrom(second * SECOND - SECOND / 2);
            health.check(second * SECOND);
        }
        health.heardFrom(7 * SECOND);

        assertThat(changes).containsExactly(true, false);
    }
}
