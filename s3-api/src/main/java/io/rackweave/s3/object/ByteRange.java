package io.rackweave.s3.object;

import io.rackweave.s3.protocol.Numbers;
import io.rackweave.s3.protocol.S3Error;
import io.rackweave.s3.protocol.S3Exception;
import org.jspecify.annotations.Nullable;

/** A range of an object's bytes. */
public record ByteRange(long offset, long length) {
    /** The range that a GET asks for, clamped to the object; null if the header is to be ignored. */
    static @Nullable ByteRange ofRangeHeader(String header, long size) {
        int hyphen = header.indexOf('-');
        if (!header.regionMatches(true, 0, "bytes=", 0, 6) || hyphen < 0) return null;
        String from = header.substring(6, hyphen).strip();
        String to = header.substring(hyphen + 1).strip();
        long first = Numbers.parse(from);
        long last = to.isEmpty() ? Long.MAX_VALUE : Numbers.parse(to);
        if (from.isEmpty() && !to.isEmpty() && last >= 0) {
            first = Math.max(0, size - last);
            last = Long.MAX_VALUE;
        }
        if (first < 0 || last < first) return null;
        if (first >= size) throw unsatisfiable(header, size);
        return new ByteRange(first, Math.min(last, size - 1) - first + 1);
    }

    /** Parses {@code FIRST-LAST} with both ends given; null for any other text. */
    public static @Nullable ByteRange ofBounds(String bounds) {
        int hyphen = bounds.indexOf('-');
        long first = Numbers.parse(bounds.substring(0, Math.max(hyphen, 0)));
        long last = Numbers.parse(bounds.substring(hyphen + 1));
        if (first < 0 || last < first || last == Long.MAX_VALUE) return null;
        return new ByteRange(first, last - first + 1);
    }

    public static S3Exception unsatisfiable(String requested, long size) {
        return S3Error.INVALID_RANGE
                .exception()
                .detail("RangeRequested", requested)
                .detail("ActualObjectSize", size)
                .header("Content-Range", "bytes */" + size);
    }

    public long end() {
        return offset + length;
    }

    String contentRange(long size) {
        return "bytes " + offset + "-" + (end() - 1) + "/" + size;
    }
}
