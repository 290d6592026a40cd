package io.rackweave.chunkstore;

import static io.rackweave.chunkstore.HangDetector.MAX_TIMEOUT_TICKS;
import static io.rackweave.chunkstore.HangDetector.TIMEOUT_TICKS;
import static org.assertj.core.api.Assertions.assertThat;

import io.rackweave.chunkstore.DiskQueue.Kind;
import org.junit.jupiter.api.Test;

class HangDetectorTest {
    private final HangDetector detector = new HangDetector();

    private void complete(Kind kind) {
        detector.begin("other", kind);
        detector.end("other", true);
    }

    private int ticksUntilHung(Runnable meanwhile) {
        int ticks = 1;
        for (; !detector.tick() && ticks < 1000; ticks++) {
            meanwhile.run();
        }
        return ticks;
    }

    private int ticksUntilProbed() {
        int ticks = 0;
        for (; !detector.beginProbe(true) && ticks < 1000; ticks++) {
            detector.tick();
        }
        return ticks;
    }

    @Test
    void aFrozenDiskHangsAlthoughItsReadsAndLookupsGoOn() {
        detector.begin("stuck", Kind.WRITE);

        assertThat(ticksUntilHung(() -> {
                    complete(Kind.READ);
                    complete(Kind.LOOKUP);
                    complete(Kind.WRITE);
                }))
                .isEqualTo(TIMEOUT_TICKS);
    }

    @Test
    void aDiskThatCompletesOtherSyncsIsSlowAndGetsLonger() {
        detector.begin("slow", Kind.SYNC);

        assertThat(ticksUntilHung(() -> complete(Kind.SYNC))).isEqualTo(MAX_TIMEOUT_TICKS);
    }

    @Test
    void aLongCallOfManyStepsIsNoHang() {
        detector.begin("deleting", Kind.WRITE);

        assertThat(ticksUntilHung(() -> detector.nextStep("deleting"))).isEqualTo(1000);
    }

    @Test
    void aDiskIsBackOnlyAfterItsCallsHaveReturnedAndAProbeWasInTime() {
        detector.begin("stuck", Kind.READ);
        ticksUntilHung(() -> {});
        assertThat(ticksUntilProbed()).as("never, while a call is stuck").isEqualTo(1000);

        detector.end("stuck", true);
        assertThat(ticksUntilProbed()).isZero();
        for (int tick = 0; tick < TIMEOUT_TICKS; tick++) {
            detector.tick();
        }
        assertThat(detector.endProbe()).isFalse();
        assertThat(detector.isHung()).isTrue();

        ticksUntilProbed();
        assertThat(detector.endProbe()).isTrue();
        assertThat(detector.isHung()).isFalse();
    }

    @Test
    void aDiskThatKeepsRelapsingStaysOutLongerEachTime() {
        for (int expected : new int[] {0, 8, 16, 32, 64, 120, 120}) {
            detector.begin("stuck", Kind.SYNC);
            ticksUntilHung(() -> {});
            detector.end("stuck", true);

            assertThat(ticksUntilProbed()).isEqualTo(expected);
            assertThat(detector.endProbe()).isTrue();
        }
    }

    @Test
    void anIdleDiskIsProbedAndABusyOneIsNot() {
        ticksUntilProbed();
        detector.endProbe();
        assertThat(ticksUntilProbed()).isEqualTo(20);
        detector.endProbe();

        for (int tick = 0; tick < 100; tick++) {
            complete(Kind.SYNC);
            detector.tick();
            assertThat(detector.beginProbe(true)).isFalse();
        }
    }
}
