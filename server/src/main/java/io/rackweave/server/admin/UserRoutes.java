package io.rackweave.server.admin;

import io.rackweave.metadata.proto.AccessKeyRecord;
import io.rackweave.metadata.proto.UserOutcome;
import io.rackweave.metadata.proto.UserRecord;
import io.rackweave.s3.acl.Owners;
import io.rackweave.s3.policy.Policy;
import io.rackweave.s3.protocol.S3Exception;
import io.rackweave.s3.store.Bucket;
import io.rackweave.s3.store.BucketStore;
import io.rackweave.s3.store.StoreException;
import io.rackweave.server.admin.UserFields.Field;
import io.rackweave.server.users.KeyPair;
import io.rackweave.server.users.UserStore;
import java.io.IOException;
import java.time.Instant;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.UnaryOperator;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/** {@code /admin/v1/users}. A secret key is shown once, in the answer to the request that made it. */
public record UserRoutes(
        UserStore users, BucketStore buckets, String rootAccessKey, InstantSource clock, RandomGenerator random) {
    private static final int MAX_KEYS = 16;
    private static final int MAX_ATTEMPTS = 20;

    record Created(
            String name,
            String id,
            String accessKey,
            String secretKey,
            @Nullable String email) implements AdminCalls.Named {}

    record KeyView(String accessKey, @Nullable String created) {}

    record UserView(String name, String id, @Nullable String email, List<KeyView> keys, boolean hasPolicy) {}

    /** {@code policy} is the document's text, as it was given. */
    record Details(
            String name,
            String id,
            @Nullable String email,
            List<KeyView> keys,
            List<String> buckets,
            @Nullable String policy) {}

    @FunctionalInterface
    private interface Change {
        UserOutcome.Kind applyTo(UserRecord user) throws IOException;
    }

    public List<AdminRoute> routes() {
        String all = "/admin/v1/users";
        String one = all + "/{name}";
        return List.of(
                AdminRoute.get(all, _ -> list()),
                AdminRoute.post(all, this::create),
                AdminRoute.get(one, this::show),
                new AdminRoute("DELETE", one, true, this::remove),
                AdminRoute.post(one + "/keys", request -> issueKey(request, false)),
                AdminRoute.post(one + "/rotate", request -> issueKey(request, true)),
                new AdminRoute("DELETE", one + "/keys", true, request -> edit(request, UserRecord.Builder::clearKeys)),
                new AdminRoute("DELETE", one + "/keys/{key}", true, this::revoke),
                new AdminRoute("PUT", one + "/policy", true, this::setPolicy),
                new AdminRoute(
                        "DELETE", one + "/policy", true, request -> edit(request, UserRecord.Builder::clearPolicy)));
    }

    private AdminResponse create(AdminRequest request) throws IOException {
        var fields = new UserFields(request, Field.values());
        String name = fields.required(Field.NAME);
        KeyPair pair = pair(fields);
        var user = UserRecord.newBuilder()
                .setName(name)
                .setEmail(fields.optional(Field.EMAIL).orElse(""))
                .setCreatedMillis(clock.millis());
        boolean reserved = name.equals(Owners.ROOT) || name.equals("anonymous");
        if (reserved
                || !isDone(users.put(
                        user.addKeys(users.seal(name, pair, clock.instant())).build()))) {
            throw new AdminException(409, "The name '" + name + "' is taken. Nothing was changed.");
        }
        return created(user.build(), pair);
    }

    private AdminResponse issueKey(AdminRequest request, boolean replacingOthers) throws IOException {
        KeyPair pair = pair(new UserFields(request, Field.ACCESS_KEY, Field.SECRET_KEY));
        UserRecord changed = change(request, user -> {
            var next = replacingOthers ? user.toBuilder().clearKeys() : user.toBuilder();
            if (next.getKeysList().stream().anyMatch(key -> key.getId().equals(pair.accessKey())))
                return UserOutcome.Kind.KEY_TAKEN;
            if (next.getKeysCount() == MAX_KEYS)
                throw new AdminException(409, "A user has at most " + MAX_KEYS + " keys. Revoke one first.");
            return users.put(next.addKeys(users.seal(user.getName(), pair, clock.instant()))
                    .build());
        });
        return created(changed, pair);
    }

    private AdminResponse revoke(AdminRequest request) throws IOException {
        return edit(request, user -> {
            List<AccessKeyRecord> kept = user.getKeysList().stream()
                    .filter(key -> !key.getId().equals(request.path("key")))
                    .toList();
            if (kept.size() == user.getKeysCount())
                throw new AdminException(404, "'" + user.getName() + "' has no such access key.");
            return user.clearKeys().addAllKeys(kept);
        });
    }

    private AdminResponse setPolicy(AdminRequest request) throws IOException {
        try {
            var _ = Policy.ofUser(request.body());
        } catch (S3Exception e) {
            throw new AdminException(400, String.valueOf(e.getMessage()));
        }
        return edit(request, user -> user.setPolicy(request.body()));
    }

    private AdminResponse remove(AdminRequest request) throws IOException {
        UserRecord removed = change(request, user -> {
            List<String> owned = bucketsOf(user.getName());
            if (owned.isEmpty()) return users.remove(user);
            throw new AdminException(
                    409,
                    "'%s' still owns %d buckets, such as %s. Delete them first, or only revoke the user's keys."
                            .formatted(user.getName(), owned.size(), owned.getFirst()));
        });
        return AdminResponse.ok(Map.of("name", removed.getName()));
    }

    private AdminResponse edit(AdminRequest request, UnaryOperator<UserRecord.Builder> edit) throws IOException {
        change(request, user -> users.put(edit.apply(user.toBuilder()).build()));
        return show(request);
    }

    /** Returns the user as it was. */
    private UserRecord change(AdminRequest request, Change change) throws IOException {
        if (request.path("name").equals(Owners.ROOT)) {
            throw new AdminException(400, "root cannot be changed here. Its keys come from the nodes' environment.");
        }
        for (int attempt = 0; attempt < MAX_ATTEMPTS; attempt++) {
            UserRecord user = existing(request.path("name"));
            if (isDone(change.applyTo(user))) return user;
        }
        throw new AdminException(409, "Others keep changing this user. Try again.");
    }

    private static boolean isDone(UserOutcome.Kind outcome) {
        if (outcome == UserOutcome.Kind.KEY_TAKEN) throw keyTaken();
        if (outcome == UserOutcome.Kind.EMAIL_TAKEN)
            throw new AdminException(409, "Another user has this e-mail address.");
        return outcome == UserOutcome.Kind.DONE;
    }

    private KeyPair pair(UserFields fields) {
        KeyPair generated = KeyPair.generate(random);
        String accessKey = fields.optional(Field.ACCESS_KEY).orElse(generated.accessKey());
        if (accessKey.equals(rootAccessKey)) throw keyTaken();
        return new KeyPair(accessKey, fields.optional(Field.SECRET_KEY).orElse(generated.secretKey()));
    }

    private static AdminException keyTaken() {
        return new AdminException(409, "This access key is in use.");
    }

    private AdminResponse list() throws IOException {
        var views = new ArrayList<UserView>();
        for (List<UserRecord> page = List.of(existing(Owners.ROOT)); !page.isEmpty(); ) {
            page.forEach(user -> views.add(new UserView(
                    user.getName(),
                    user.getName(),
                    orNull(user.getEmail()),
                    keysOf(user),
                    !user.getPolicy().isEmpty())));
            page = users.pageAfter(views.size() == 1 ? "" : views.getLast().name());
        }
        return AdminResponse.ok(Map.of("users", views));
    }

    private AdminResponse show(AdminRequest request) throws IOException {
        UserRecord user = existing(request.path("name"));
        return AdminResponse.ok(new Details(
                user.getName(),
                user.getName(),
                orNull(user.getEmail()),
                keysOf(user),
                bucketsOf(user.getName()),
                orNull(user.getPolicy())));
    }

    private UserRecord existing(String name) throws IOException {
        if (name.equals(Owners.ROOT))
            return UserRecord.newBuilder()
                    .setName(name)
                    .addKeys(AccessKeyRecord.newBuilder().setId(rootAccessKey))
                    .build();
        UserRecord user = users.named(name);
        if (user == null) throw new AdminException(404, "There is no user '" + name + "'.");
        return user;
    }

    private List<String> bucketsOf(String user) throws IOException {
        try {
            return buckets.list()
                    .filter(bucket -> Owners.of(bucket).equals(user))
                    .map(Bucket::name)
                    .toList();
        } catch (StoreException e) {
            throw new IOException(e.getMessage(), e);
        }
    }

    private static AdminResponse created(UserRecord user, KeyPair pair) {
        return AdminResponse.ok(new Created(
                user.getName(), user.getName(), pair.accessKey(), pair.secretKey(), orNull(user.getEmail())));
    }

    private static List<KeyView> keysOf(UserRecord user) {
        return user.getKeysList().stream()
                .map(key -> new KeyView(
                        key.getId(),
                        key.getCreatedMillis() == 0
                                ? null
                                : Instant.ofEpochSecond(key.getCreatedMillis() / 1000)
                                        .toString()))
                .toList();
    }

    private static @Nullable String orNull(String text) {
        return text.isEmpty() ? null : text;
    }
}
