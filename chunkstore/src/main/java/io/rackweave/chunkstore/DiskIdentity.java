package io.rackweave.chunkstore;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.HexFormat;
import java.util.OptionalLong;
import java.util.Properties;

/** The file that gives a disk its id and format version. */
final class DiskIdentity {
    static final String FILE_NAME = "disk";
    private static final int VERSION = 1;

    /** The disk was written by a later release. */
    static final class NewerFormatException extends IOException {
        NewerFormatException(Path directory, int version) {
            super("%s has disk format %d, but this release reads only up to %d. Run a newer release."
                    .formatted(directory, version, VERSION));
        }
    }

    private DiskIdentity() {}

    /** The disk's id, or nothing if the directory has no identity. */
    static OptionalLong read(Path directory) throws IOException {
        Path file = directory.resolve(FILE_NAME);
        if (Files.notExists(file)) {
            return OptionalLong.empty();
        }
        var fields = new Properties();
        try (var input = Files.newInputStream(file)) {
            fields.load(input);
            int version = Integer.parseInt(fields.getProperty("format", ""));
            if (version > VERSION) {
                throw new NewerFormatException(directory, version);
            }
            return OptionalLong.of(Long.parseUnsignedLong(fields.getProperty("id", ""), 16));
        } catch (IllegalArgumentException e) {
            throw new IOException(file + " is damaged", e);
        }
    }

    static void write(Path directory, long id, FileAccess files) throws IOException {
        Path draft = directory.resolve(FILE_NAME + ".new");
        String text = "format=" + VERSION + "\nid=" + HexFormat.of().toHexDigits(id) + "\n";
        files.delete(draft);
        try (FileAccess.OpenFile file = files.open(draft, FileAccess.Mode.CREATE)) {
            file.write(ByteBuffer.wrap(text.getBytes(StandardCharsets.US_ASCII)), 0);
            file.sync();
        }
        Files.move(draft, directory.resolve(FILE_NAME), StandardCopyOption.ATOMIC_MOVE);
        files.syncDirectory(directory);
    }
}
