package io.rackweave.s3.store;

import java.util.HashMap;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * An atomic change of attributes: first {@code remove}, then {@code put}.
 *
 * @param ifRevision if set, the change fails with {@code CHANGED} unless this is the current revision
 */
public record AttributeChanges(
        Map<String, String> put,
        Set<String> remove,
        @Nullable Long ifRevision) {
    public static AttributeChanges putting(String name, String value) {
        return new AttributeChanges(Map.of(name, value), Set.of(), null);
    }

    public static AttributeChanges removing(String name) {
        return new AttributeChanges(Map.of(), Set.of(name), null);
    }

    public Map<String, String> applyTo(Map<String, String> attributes) {
        var changed = new HashMap<>(attributes);
        changed.keySet().removeAll(remove);
        changed.putAll(put);
        return changed;
    }
}
