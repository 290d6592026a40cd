package io.rackweave.config;

import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.regex.Pattern;

/**
 * The {@code s3} section.
 *
 * @param domains in lowercase; a host of the form {@code BUCKET.DOMAIN} names a bucket
 */
public record S3Config(Duration lifecycleDay, boolean sseCOverHttp, List<String> domains, Optional<TlsConfig> tls) {
    public static final S3Config DEFAULT = new S3Config(Duration.ofDays(1), false);

    private static final Pattern DOMAIN = Pattern.compile("(?:[a-z0-9-]{1,63}\\.){0,30}[a-z][a-z0-9-]{0,62}");

    public S3Config(Duration lifecycleDay, boolean sseCOverHttp) {
        this(lifecycleDay, sseCOverHttp, List.of(), Optional.empty());
    }

    static S3Config read(Section section, Path directory) {
        return section.finish(new S3Config(
                section.optional("lifecycle-day", Setting::positiveDuration, DEFAULT.lifecycleDay),
                section.optional("sse-c-over-http", Setting::bool, DEFAULT.sseCOverHttp),
                section.optional(
                        "domains",
                        list -> list.list().stream().map(S3Config::domain).toList(),
                        DEFAULT.domains),
                section.optional("tls", tls -> Optional.of(TlsConfig.read(tls, directory)), DEFAULT.tls)));
    }

    private static String domain(Setting setting) {
        String domain = setting.text().toLowerCase(Locale.ROOT);
        if (DOMAIN.matcher(domain).matches()) return domain;
        throw setting.error(
                "'" + setting.text() + "' is not a domain",
                "Write it like s3.example.com, with no scheme, port or '*'");
    }
}
