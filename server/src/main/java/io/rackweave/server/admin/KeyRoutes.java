package io.rackweave.server.admin;

import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import io.rackweave.metadata.proto.KeyRingRecord;
import io.rackweave.server.keys.KeyRing;
import java.io.IOException;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The routes of the key ring. None of them ever shows a key. */
public record KeyRoutes(KeyRing keys) {
    private static final String NEXT_SECRET = "nextClusterSecret";

    record Named(String name, String created) {}

    record Master(long version, String created, int clusterSecrets) {
        static Master of(KeyRingRecord ring) {
            return new Master(
                    ring.getMasterVersion(), time(ring.getMasterCreatedMillis()), ring.getSealedMasterCount());
        }
    }

    record Ring(Master master, List<Named> keys) {}

    public List<AdminRoute> routes() {
        return List.of(
                AdminRoute.get("/admin/v1/keys", _ -> list()),
                AdminRoute.post("/admin/v1/keys", this::create),
                AdminRoute.post("/admin/v1/master-key/rotate", this::rotate));
    }

    private AdminResponse list() throws IOException {
        KeyRingRecord ring = keys.ring();
        List<Named> named = KeyRing.named(ring).stream()
                .map(key -> new Named(key.getName(), time(key.getCreatedMillis())))
                .toList();
        return AdminResponse.ok(new Ring(Master.of(ring), named));
    }

    private AdminResponse create(AdminRequest request) throws IOException {
        String name = requireNonNullElse(onlyField(request, "name"), "");
        return switch (keys.create(name)) {
            case CREATED -> AdminResponse.ok(Map.of("name", name));
            case BAD_NAME ->
                AdminResponse.error(
                        400,
                        "A key's name has 1 to 128 ASCII letters, digits, '.', '_' and '-', and starts with a letter or digit.");
            case NAME_TAKEN -> AdminResponse.error(409, "There is already a key '" + name + "'. It stays as it is.");
            case RING_FULL -> AdminResponse.error(409, "The ring is full: it holds " + KeyRing.MAX_KEYS + " keys.");
        };
    }

    private AdminResponse rotate(AdminRequest request) throws IOException {
        return AdminResponse.ok(Master.of(keys.rotateMaster(onlyField(request, NEXT_SECRET))));
    }

    /** The error never quotes the body, which may hold a secret. */
    private static @Nullable String onlyField(AdminRequest request, String name) {
        var malformed = new AdminException(400, "The body must be JSON of the form {\"" + name + "\": \"TEXT\"}.");
        JsonNode body;
        try {
            body = new ObjectMapper().readTree(request.body().isBlank() ? "{}" : request.body());
        } catch (JsonProcessingException _) {
            throw malformed;
        }
        if (body.isObject() && body.isEmpty()) {
            return null;
        }
        if (body.size() != 1
                || !body.path(name).isTextual()
                || body.path(name).asText().isBlank()) {
            throw malformed;
        }
        return body.path(name).asText().strip();
    }

    private static String time(long millis) {
        return Instant.ofEpochSecond(millis / 1000).toString();
    }
}
