package io.rackweave.server.users;

import static io.rackweave.server.objects.StoreFailures.translated;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import io.rackweave.metadata.proto.AccessKeyRecord;
import io.rackweave.metadata.proto.FindIdentity;
import io.rackweave.metadata.proto.UserRecord;
import io.rackweave.metadata.proto.UserRecords;
import io.rackweave.s3.acl.Owners;
import io.rackweave.s3.auth.AccessKey;
import io.rackweave.s3.auth.Credentials;
import io.rackweave.s3.policy.Policy;
import java.io.IOException;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Root's key from the environment, and everyone else's from the catalog. Each reply of the catalog says how many
 * changes to users there have been, so a remembered key is known to be current without a query of its own.
 */
public final class ClusterCredentials implements Credentials {
    private static final int MAX_REMEMBERED_BYTES = 2 << 20;
    private static final int BYTES_PER_KEY = 200;

    private record Remembered(AccessKey key, long revision, int policyLength) {}

    private final AccessKey root;
    private final UserStore users;
    private final Cache<String, Remembered> remembered = Caffeine.newBuilder()
            .executor(Runnable::run)
            .maximumWeight(MAX_REMEMBERED_BYTES)
            .<String, Remembered>weigher((_, entry) -> BYTES_PER_KEY + entry.policyLength())
            .build();

    public ClusterCredentials(KeyPair root, UserStore users) {
        this.root = new AccessKey(root.accessKey(), root.secretKey(), Owners.ROOT, Policy.EMPTY);
        this.users = users;
    }

    @Override
    public @Nullable AccessKey find(String accessKeyId) {
        if (accessKeyId.equals(root.id())) return root;
        Remembered entry = remembered.getIfPresent(accessKeyId);
        return entry != null && entry.revision() >= users.catalog().usersRevision()
                ? entry.key()
                : findLatest(accessKeyId);
    }

    @Override
    public @Nullable AccessKey findLatest(String accessKeyId) {
        return accessKeyId.equals(root.id())
                ? root
                : translated(() -> fetch(accessKeyId)).orElse(null);
    }

    private Optional<AccessKey> fetch(String id) throws IOException {
        UserRecords found = users.find(FindIdentity.newBuilder().setAccessKey(id));
        if (found.getUsersCount() == 0) {
            remembered.invalidate(id);
            return Optional.empty();
        }
        UserRecord user = found.getUsers(0);
        AccessKeyRecord stored = user.getKeysList().stream()
                .filter(key -> key.getId().equals(id))
                .findFirst()
                .orElseThrow();
        Policy policy = user.getPolicy().isEmpty() ? Policy.EMPTY : Policy.ofUser(user.getPolicy());
        var key = new AccessKey(id, users.secretOf(user.getName(), stored), user.getName(), policy);
        remembered.put(
                id, new Remembered(key, found.getRevision(), user.getPolicy().length()));
        return Optional.of(key);
    }

    @Override
    public boolean hasUser(String name) {
        return name.equals(Owners.ROOT) || translated(() -> users.named(name) != null);
    }

    @Override
    public @Nullable String userWithEmail(String email) {
        return translated(() ->
                        Optional.ofNullable(users.one(FindIdentity.newBuilder().setEmail(email))))
                .map(UserRecord::getName)
                .orElse(null);
    }
}
