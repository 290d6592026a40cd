package io.rackweave.chunkstore;

import static java.lang.foreign.ValueLayout.ADDRESS;
import static java.lang.foreign.ValueLayout.JAVA_INT;

import java.lang.foreign.FunctionDescriptor;
import java.lang.foreign.Linker;
import java.lang.foreign.MemorySegment;
import java.lang.invoke.MethodHandle;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.stream.Stream;
import org.slf4j.LoggerFactory;

/**
 * What an error says about a disk.
 *
 * <p>Neither Java nor RocksDB gives the error's number, only the C library's text for it, in the host's language. So
 * this asks the same library for the text of each number that matters, and looks for that.
 */
public final class DiskErrors {
    /** Linux's number for an error, and its text where nothing translates it. */
    private enum Errno {
        EIO(5, "Input/output error"),
        ENOMEM(12, "Cannot allocate memory"),
        ENFILE(23, "Too many open files in system"),
        EMFILE(24, "Too many open files"),
        ENOSPC(28, "No space left"),
        EROFS(30, "Read-only file system"),
        EUCLEAN(117, "Structure needs cleaning"),
        EDQUOT(122, "quota exceeded");

        private final String untranslated;
        private final String local;

        Errno(int number, String untranslated) {
            this.untranslated = untranslated;
            this.local = strerror(number, untranslated);
        }
    }

    private static final List<String> NO_SPACE = texts(Errno.ENOSPC, Errno.EDQUOT);
    private static final List<String> NO_RESOURCES = texts(Errno.EMFILE, Errno.ENFILE, Errno.ENOMEM);
    private static final List<String> DEVICE_FAULT = texts(Errno.EIO, Errno.EROFS, Errno.EUCLEAN);

    /** The JDK's own words for a mapping that found no memory. They are never translated. */
    private static final List<String> NO_MAPPING = List.of("Map failed");

    private DiskErrors() {}

    /** Loads the texts. That opens files, so it cannot wait until the process has run out of file handles. */
    static void load() {}

    private static List<String> texts(Errno... errors) {
        return Stream.of(errors)
                .flatMap(error -> Stream.of(error.untranslated, error.local))
                .toList();
    }

    private static String strerror(int number, String fallback) {
        try {
            Linker linker = Linker.nativeLinker();
            MethodHandle strerror = linker.downcallHandle(
                    linker.defaultLookup().findOrThrow("strerror"), FunctionDescriptor.of(ADDRESS, JAVA_INT));
            byte[] bytes = ((MemorySegment) strerror.invokeExact(number))
                    .reinterpret(Integer.MAX_VALUE)
                    .getString(0, StandardCharsets.ISO_8859_1)
                    .getBytes(StandardCharsets.ISO_8859_1);
            return new String(bytes, Charset.forName(System.getProperty("native.encoding"), StandardCharsets.UTF_8));
        } catch (Throwable e) {
            LoggerFactory.getLogger(DiskErrors.class)
                    .warn("Error {} is recognised only in English, so run with LC_ALL=C: {}", number, e.toString());
            return fallback;
        }
    }

    /** A full disk is not broken. One without free inodes gives the same error. */
    public static boolean isOutOfSpace(Throwable error) {
        return mentions(error, NO_SPACE);
    }

    /** For an error that has just happened, which the file system can still explain. */
    public static boolean isOutOfSpace(Throwable error, FileAccess.Space space) {
        return isOutOfSpace(error) || (space.totalBytes() > 0 && space.usableBytes() == 0);
    }

    /** The process is short of something, which is no fault of the disk's. */
    public static boolean isOutOfResources(Throwable error) {
        return mentions(error, NO_RESOURCES) || mentions(error, NO_MAPPING);
    }

    /** The device or its file system has failed, as opposed to a wrong path or permission. */
    public static boolean isDeviceFault(Throwable error) {
        return mentions(error, DEVICE_FAULT);
    }

    private static boolean mentions(Throwable error, List<String> texts) {
        for (Throwable cause = error; cause != null; cause = cause.getCause()) {
            if (texts.stream().anyMatch(String.valueOf(cause.getMessage())::contains)) {
                return true;
            }
        }
        return false;
    }
}
