package io.rackweave.server.browse;

import io.netty.handler.codec.http.HttpMethod;
import io.rackweave.config.Durations;
import io.rackweave.config.NodeConfig;
import io.rackweave.s3.RootClient;
import io.rackweave.s3.auth.AccessKey;
import io.rackweave.s3.auth.PresignedLink;
import io.rackweave.server.admin.AdminException;
import io.rackweave.server.admin.AdminRequest;
import io.rackweave.server.admin.AdminResponse;
import io.rackweave.server.admin.AdminRoute;
import java.net.URI;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.time.temporal.ChronoUnit;
import java.util.Map;
import java.util.regex.Pattern;

/** Makes a link with which anyone can download one object from the S3 port for a while. */
public record ShareRoute(RootClient s3, AccessKey root, NodeConfig self, boolean tls, InstantSource clock) {
    private static final Pattern ENDPOINT = Pattern.compile("https?://([\\w.-]+|\\[[\\p{XDigit}:.]+])(:[0-9]{1,5})?/?");

    public AdminRoute route() {
        return AdminRoute.post(BucketRoutes.BUCKET + "/share", S3Failures.explained(this::share));
    }

    private AdminResponse share(AdminRequest request) {
        request.allowOnly("key", "versionId", "expires", "endpoint");
        Duration lifetime = lifetime(request.optional("expires").orElse("1h"));
        URI endpoint = endpoint(request.optional("endpoint").orElseGet(() -> ownEndpoint(request)));
        RootClient.Target object = ObjectRoutes.target(request);
        s3.send(HttpMethod.HEAD, object).close();
        var saved = object.with("response-content-disposition", ObjectRoutes.attachment(object.key()));
        Instant now = clock.instant().truncatedTo(ChronoUnit.SECONDS);
        String url = new PresignedLink(endpoint, saved.bucket(), saved.key(), saved.query()).sign(root, now, lifetime);
        return AdminResponse.ok(Map.of("url", url, "expires", now.plus(lifetime).toString()));
    }

    /** The name by which the caller reached this node is likelier to work for others than the one in the config. */
    private String ownEndpoint(AdminRequest request) {
        String host = request.header("host")
                .map(given -> given.replaceFirst(":[0-9]*$", ""))
                .orElse(self.host());
        return (tls ? "https://" : "http://") + host + ":" + self.port();
    }

    private static URI endpoint(String text) {
        try {
            if (ENDPOINT.matcher(text).matches()) return URI.create(text);
        } catch (IllegalArgumentException _) {
            // What the brackets hold is no address.
        }
        throw new AdminException(400, "'" + text + "' is no endpoint. Write it like https://s3.example.com:9000.");
    }

    private static Duration lifetime(String text) {
        try {
            Duration lifetime = Duration.ofSeconds(Durations.parse(text).toSeconds());
            if (lifetime.isPositive() && lifetime.compareTo(PresignedLink.MAX_LIFETIME) <= 0) return lifetime;
        } catch (IllegalArgumentException _) {
            // The same advice serves.
        }
        throw new AdminException(400, "'expires' must be from 1s to 7d, like 15m or 12h.");
    }
}
