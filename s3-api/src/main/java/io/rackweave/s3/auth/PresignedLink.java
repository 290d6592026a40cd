package io.rackweave.s3.auth;

import io.netty.handler.codec.http.DefaultHttpHeaders;
import io.netty.handler.codec.http.HttpMethod;
import io.rackweave.s3.protocol.Arrival;
import io.rackweave.s3.protocol.Dates;
import io.rackweave.s3.protocol.Query;
import io.rackweave.s3.protocol.S3Request;
import io.rackweave.s3.protocol.UriCodec;
import java.net.InetAddress;
import java.net.URI;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Locale;
import java.util.stream.Collectors;

/**
 * A path-style GET of one object, to be signed with SigV4 in its query.
 *
 * @param endpoint a scheme and an authority
 */
public record PresignedLink(URI endpoint, String bucket, String key, Query query) {
    public static final Duration MAX_LIFETIME = SignatureV4.MAX_LIFETIME;

    public String sign(AccessKey signer, Instant now, Duration lifetime) {
        String timestamp = Dates.compact(now);
        String scope = timestamp.substring(0, 8) + "/us-east-1" + SignatureV4.SCOPE_END;
        var parameters = new ArrayList<>(query.parameters());
        parameters.add(new Query.Parameter("X-Amz-Algorithm", SignatureV4.ALGORITHM));
        parameters.add(new Query.Parameter("X-Amz-Credential", signer.id() + "/" + scope));
        parameters.add(new Query.Parameter("X-Amz-Date", timestamp));
        parameters.add(new Query.Parameter("X-Amz-Expires", Long.toString(lifetime.toSeconds())));
        parameters.add(new Query.Parameter("X-Amz-SignedHeaders", "host"));

        String path = "/" + bucket + "/" + key;
        var request = new S3Request(
                HttpMethod.GET,
                path,
                bucket,
                key,
                new Query(parameters),
                new DefaultHttpHeaders().set("host", host()),
                new Arrival(InetAddress.getLoopbackAddress(), false, false, path));
        var unsigned = new SignatureV4(signer.id(), scope, timestamp, now, "host", "UNSIGNED-PAYLOAD", "", lifetime);
        String signature = new SigningKey(signer.secret(), scope)
                .sign(unsigned.stringToSign(CanonicalRequest.of(request, unsigned)));
        parameters.add(new Query.Parameter("X-Amz-Signature", signature));
        return endpoint.getScheme() + "://" + host() + UriCodec.encodePath(path)
                + parameters.stream()
                        .map(parameter -> UriCodec.encode(parameter.name()) + "=" + UriCodec.encode(parameter.value()))
                        .collect(Collectors.joining("&", "?", ""));
    }

    /** As a browser will send it: in lowercase, and without the scheme's own port. */
    private String host() {
        String usualPort = endpoint.getScheme().equals("https") ? ":443$" : ":80$";
        return endpoint.getRawAuthority().toLowerCase(Locale.ROOT).replaceFirst(usualPort, "");
    }
}
