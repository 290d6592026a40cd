package io.rackweave.server.admin;

import static java.util.Objects.requireNonNull;

import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * A call to the admin API.
 *
 * @param pathValues the decoded segments that the route's {@code {name}} placeholders matched
 */
public record AdminRequest(Map<String, String> pathValues, Map<String, List<String>> query, String body) {
    public String path(String name) {
        return requireNonNull(pathValues.get(name), name);
    }

    public Optional<String> optional(String parameter) {
        return query.getOrDefault(parameter, List.of()).stream().findFirst();
    }

    /** For routes on which a misspelt parameter would do harm by being ignored. */
    public void allowOnly(String... parameters) {
        List<String> allowed = List.of(parameters);
        for (String given : query.keySet()) {
            if (!allowed.contains(given)) {
                throw new AdminException(
                        400,
                        "There is no query parameter '" + given + "'. This route takes " + String.join(" and ", allowed)
                                + ".");
            }
        }
    }

    public String required(String parameter) {
        return optional(parameter)
                .orElseThrow(() -> new AdminException(400, "The query parameter '" + parameter + "' is missing."));
    }
}
