package io.rackweave.config;

import java.time.Duration;

/** The {@code s3} section. */
public record S3Config(Duration lifecycleDay, boolean sseCOverHttp) {
    public static final S3Config DEFAULT = new S3Config(Duration.ofDays(1), false);

    static S3Config read(Section section) {
        return section.finish(new S3Config(
                section.optional("lifecycle-day", Setting::positiveDuration, DEFAULT.lifecycleDay),
                section.optional("sse-c-over-http", Setting::bool, DEFAULT.sseCOverHttp)));
    }
}
