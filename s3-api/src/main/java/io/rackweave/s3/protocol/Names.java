package io.rackweave.s3.protocol;

import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** The rules for bucket names, keys and version ids. */
public final class Names {
    private static final int MAX_KEY_BYTES = 1024;
    private static final Pattern IP_ADDRESS = Pattern.compile("\\d+\\.\\d+\\.\\d+\\.\\d+");

    private Names() {}

    public static boolean isBucketName(String name) {
        if (name.length() < 3 || name.length() > 63) return false;
        char previous = '.';
        for (int i = 0; i < name.length(); i++) {
            char c = name.charAt(i);
            boolean allowed =
                    isLetterOrDigit(c) || (c == '-' && previous != '.') || (c == '.' && isLetterOrDigit(previous));
            if (!allowed) return false;
            previous = c;
        }
        return isLetterOrDigit(previous)
                && (name.charAt(0) > '9' || !IP_ADDRESS.matcher(name).matches());
    }

    private static boolean isLetterOrDigit(char c) {
        return (c >= 'a' && c <= 'z') || (c >= '0' && c <= '9');
    }

    /** For a bucket that should exist: the store is never asked about a name that no bucket can have. */
    public static String existingBucket(String name) {
        if (!isBucketName(name)) throw S3Error.NO_SUCH_BUCKET.exception().detail("BucketName", name);
        return name;
    }

    public static String key(String key) {
        if (Utf8.length(key) > MAX_KEY_BYTES) throw S3Error.KEY_TOO_LONG.exception();
        if (key.indexOf(0) >= 0) throw S3Error.INVALID_URI.exception("A key cannot hold a NUL character.");
        return key;
    }

    public static @Nullable String versionId(@Nullable String id) {
        if (id != null && (id.isEmpty() || !UriCodec.encode(id).equals(id))) {
            throw S3Error.INVALID_ARGUMENT.exception("The version id is not valid.");
        }
        return id;
    }
}
