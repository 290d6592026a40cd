package io.rackweave.server.objects;

import io.rackweave.s3.store.ObjectInfo;
import java.util.HexFormat;
import java.util.regex.Pattern;

/** Between the catalog's numbers for versions and the ids that clients see. */
public final class VersionIds {
    private static final long NULL_VERSION = 0;
    private static final long NO_VERSION = -1;
    private static final Pattern ID = Pattern.compile("(?!0{16})[0-9a-f]{16}");

    private VersionIds() {}

    static String text(long version) {
        return version == NULL_VERSION
                ? ObjectInfo.NULL_VERSION
                : HexFormat.of().toHexDigits(version);
    }

    /** A number that no version has, for text that is no id. */
    public static long number(String id) {
        if (id.equals(ObjectInfo.NULL_VERSION)) {
            return NULL_VERSION;
        }
        return ID.matcher(id).matches() ? HexFormat.fromHexDigitsToLong(id) : NO_VERSION;
    }
}
