package io.rackweave.chunkstore;

import java.util.stream.Stream;

/** What an error says about a disk. Java gives no error number, so this goes by the text, which may be translated. */
public final class DiskErrors {
    private DiskErrors() {}

    /** A full disk is not broken. */
    public static boolean isOutOfSpace(Throwable error) {
        return mentions(error, "No space left", "quota exceeded");
    }

    /** For an error that has just happened, which the file system can still explain. */
    public static boolean isOutOfSpace(Throwable error, FileAccess.Space space) {
        return isOutOfSpace(error) || (space.totalBytes() > 0 && space.usableBytes() == 0);
    }

    /** The process is short of something, which is no fault of the disk's. */
    public static boolean isOutOfResources(Throwable error) {
        return mentions(error, "Too many open files", "Cannot allocate memory", "Map failed");
    }

    /** The device or its file system has failed, as opposed to a wrong path or permission. */
    public static boolean isDeviceFault(Throwable error) {
        return mentions(error, "Input/output error", "Read-only file system", "Structure needs cleaning");
    }

    private static boolean mentions(Throwable error, String... texts) {
        for (Throwable cause = error; cause != null; cause = cause.getCause()) {
            if (Stream.of(texts).anyMatch(String.valueOf(cause.getMessage())::contains)) {
                return true;
            }
        }
        return false;
    }
}
