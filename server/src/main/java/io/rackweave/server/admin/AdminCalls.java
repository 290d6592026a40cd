package io.rackweave.server.admin;

import io.netty.handler.codec.http.QueryStringDecoder;
import io.rackweave.s3.protocol.RequestIds;
import java.net.InetAddress;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.MDC;

/** Gives each call to the admin port an id, and tells a listener how it was answered. */
record AdminCalls(List<AdminRoute> routes, RequestIds ids, Consumer<AdminCall> listener) {
    static final String ID_HEADER = "X-Request-Id";

    /** Any other may be a credential, so a new parameter is left out until it is listed here. */
    private static final List<String> HARMLESS_PARAMETERS = List.of(
            "bucket",
            "key",
            "versionId",
            "prefix",
            "class",
            "status",
            "expires",
            "disk",
            "dryRun",
            "rate",
            "throttle",
            "bytes",
            "objects");

    /** An answer that says what was made, where only the request's body did. */
    interface Named {
        String name();
    }

    /** The method and the URI are empty for what was not HTTP. */
    record Asked(String id, InetAddress client, boolean hasToken, String method, String uri) {}

    /** Does the work with the call's id on each line that it logs. */
    AdminResponse watch(Asked asked, Supplier<AdminResponse> work) {
        long began = System.nanoTime();
        AdminResponse response = new AdminResponse(500, Map.of());
        try (var _ = MDC.putCloseable(RequestIds.LOG_KEY, asked.id())) {
            response = work.get();
            return response;
        } finally {
            listener.accept(describe(asked, response, System.nanoTime() - began));
        }
    }

    private AdminCall describe(Asked asked, AdminResponse response, long nanos) {
        var uri = QueryStringDecoder.builder().semicolonIsNormalChar(true).build(asked.uri());
        AdminRoute found = null;
        var parameters = new LinkedHashMap<String, String>();
        try {
            found = routes.stream()
                    .filter(route -> route.method().equals(asked.method())
                            && route.match(uri.rawPath()).isPresent())
                    .findFirst()
                    .orElse(null);
            for (String name : HARMLESS_PARAMETERS) {
                List<String> values = uri.parameters().get(name);
                if (values != null) {
                    parameters.put(name, values.getFirst());
                }
            }
        } catch (IllegalArgumentException _) {
            // A malformed escape, for which the call was refused.
        }
        return new AdminCall(
                asked.id(),
                asked.client(),
                asked.hasToken(),
                asked.method(),
                found,
                // A whole URL may have a password in it.
                uri.rawPath().startsWith("/") ? uri.rawPath() : "",
                parameters,
                subject(response.body()),
                response.status(),
                nanos);
    }

    private static @Nullable String subject(Object answer) {
        return switch (answer) {
            case Named named -> named.name();
            case Map<?, ?> fields when fields.get("name") instanceof String name -> name;
            case Map<?, ?> fields when fields.get("job") instanceof String job -> "job " + job;
            default -> null;
        };
    }
}
