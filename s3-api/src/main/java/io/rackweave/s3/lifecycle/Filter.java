package io.rackweave.s3.lifecycle;

import static java.util.Objects.requireNonNullElse;

import io.rackweave.s3.attributes.Tags;
import io.rackweave.s3.store.ObjectInfo;
import org.jspecify.annotations.Nullable;

/**
 * Which objects a rule is about: those that meet every part that is set.
 *
 * @param form how the client wrote it; tools compare what they read back with what they sent
 */
record Filter(
        Form form,
        @Nullable String prefix,
        Tags tags,
        @Nullable Long largerThan,
        @Nullable Long smallerThan) {
    enum Form {
        /** A Prefix directly in the Rule, as the first version of the API had it. */
        BARE,
        FILTER,
        AND
    }

    String keyPrefix() {
        return requireNonNullElse(prefix, "");
    }

    /** Uploads have neither tags nor a size that a rule could be about, and nor do delete markers. */
    boolean isOnlyPrefix() {
        return tags.count() == 0 && !namesSize();
    }

    boolean namesSize() {
        return largerThan != null || smallerThan != null;
    }

    boolean matches(ObjectInfo version) {
        if (!version.key().startsWith(keyPrefix())) return false;
        if (version.deleteMarker()) return isOnlyPrefix();
        return (largerThan == null || version.size() > largerThan)
                && (smallerThan == null || version.size() < smallerThan)
                && (tags.count() == 0 || Tags.storedIn(version.attributes()).containsAll(tags));
    }
}
