package io.rackweave.s3.protocol;

import io.netty.handler.ssl.SslContext;
import java.util.List;
import java.util.Locale;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * How clients may reach a server.
 *
 * @param domains a host of the form {@code BUCKET.DOMAIN} names a bucket; in lowercase
 * @param tls asked for each new connection; null if the server speaks only plain HTTP
 * @param plainHttp whether requests without TLS are served
 * @param behindTlsProxy whether customers' keys are taken over plain HTTP
 */
public record Site(
        List<String> domains, @Nullable Supplier<SslContext> tls, boolean plainHttp, boolean behindTlsProxy) {
    public static final Site PLAIN = new Site(List.of(), null, true, false);

    /** The bucket that a Host header names, or null. Of nested domains the longest counts. */
    @Nullable
    String bucketIn(@Nullable String host) {
        if (domains.isEmpty() || host == null) return null;
        int colon = host.lastIndexOf(':');
        String name = (colon < 0 ? host : host.substring(0, colon)).toLowerCase(Locale.ROOT);
        if (name.endsWith(".")) name = name.substring(0, name.length() - 1);
        String bucket = null;
        for (String domain : domains) {
            if (name.equals(domain)) return null;
            int dot = name.length() - domain.length() - 1;
            boolean under = dot > 0 && name.charAt(dot) == '.' && name.endsWith(domain);
            if (under && (bucket == null || dot < bucket.length())) bucket = name.substring(0, dot);
        }
        return bucket;
    }
}
