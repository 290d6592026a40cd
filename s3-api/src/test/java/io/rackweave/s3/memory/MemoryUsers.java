package io.rackweave.s3.memory;

import io.rackweave.s3.auth.AccessKey;
import io.rackweave.s3.auth.Credentials;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

/** Users in memory. The address of each is NAME@example.com. */
public final class MemoryUsers implements Credentials {
    private final Map<String, AccessKey> keys = new ConcurrentHashMap<>();

    public void put(AccessKey key) {
        keys.put(key.id(), key);
    }

    @Override
    public AccessKey find(String accessKeyId) {
        return keys.get(accessKeyId);
    }

    @Override
    public AccessKey findLatest(String accessKeyId) {
        return keys.get(accessKeyId);
    }

    @Override
    public boolean hasUser(String name) {
        return keys.values().stream().anyMatch(key -> key.user().equals(name));
    }

    @Override
    public String userWithEmail(String email) {
        String name = email.replace("@example.com", "");
        return !name.equals(email) && hasUser(name) ? name : null;
    }
}
