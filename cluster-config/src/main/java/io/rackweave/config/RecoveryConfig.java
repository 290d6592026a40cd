package io.rackweave.config;

import java.time.Duration;
import java.util.Optional;

/**
 * The {@code recovery} section.
 *
 * @param autoAfter how long a node may be down or empty before recovery starts by itself; empty for never
 * @param throttle the cross-rack bytes a second that recovery may use; empty for no limit
 * @param scrubEvery the time between background scrubs; empty for never
 * @param scrubRate how fast a scrub reads
 */
public record RecoveryConfig(
        Optional<Duration> autoAfter, Optional<Rate> throttle, Optional<Duration> scrubEvery, Rate scrubRate) {
    public static final RecoveryConfig DEFAULT = new RecoveryConfig(
            Optional.of(Duration.ofMinutes(10)),
            Optional.empty(),
            Optional.of(Duration.ofDays(30)),
            new Rate(32 << 20));

    static RecoveryConfig read(Section section) {
        return section.finish(new RecoveryConfig(
                section.optional("auto-after", value -> value.unlessOff(Setting::duration), DEFAULT.autoAfter),
                section.optional("throttle", value -> value.unlessOff(Setting::rate), DEFAULT.throttle),
                section.optional(
                        "scrub-every", value -> value.unlessOff(Setting::positiveDuration), DEFAULT.scrubEvery),
                section.optional("scrub-rate", Setting::rate, DEFAULT.scrubRate)));
    }
}
