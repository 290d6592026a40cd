package io.rackweave.server.admin;

import io.rackweave.config.Rate;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;

/** What the routes that start a job or show its cost have in common. */
final class JobRequests {
    private JobRequests() {}

    static boolean isDryRun(AdminRequest request) {
        return switch (request.optional("dryRun").orElse("false")) {
            case "true", "" -> true;
            case "false" -> false;
            default -> throw new AdminException(400, "dryRun must be true or false.");
        };
    }

    static Optional<Rate> throttle(AdminRequest request, Optional<Rate> configured) {
        return request.optional("throttle").map(JobRoutes::rate).orElse(configured);
    }

    static Map<String, Long> byName(Map<?, Long> bytes) {
        var named = new TreeMap<String, Long>();
        bytes.forEach((place, count) -> named.put(place.toString(), count));
        return named;
    }
}
