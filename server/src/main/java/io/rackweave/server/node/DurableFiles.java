package io.rackweave.server.node;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.List;

/** Small files that must be whole after a power cut, or not there. */
public final class DurableFiles {
    private DurableFiles() {}

    static void writePrivate(Path file, String text) throws IOException {
        writePrivate(file, text.getBytes(StandardCharsets.UTF_8));
    }

    /** Only the owner may read the file. */
    public static void writePrivate(Path file, byte[] bytes) throws IOException {
        Path directory = requireNonNull(file.toAbsolutePath().getParent());
        Files.createDirectories(directory);
        Path staged = Files.createTempFile(
                directory,
                ".",
                ".new",
                PosixFilePermissions.asFileAttribute(PosixFilePermissions.fromString("rw-------")));
        Files.write(staged, bytes, StandardOpenOption.WRITE, StandardOpenOption.SYNC);
        Files.move(staged, file, StandardCopyOption.ATOMIC_MOVE);
        // The directory may be new too.
        for (Path changed : List.of(directory, directory.resolve(".."))) {
            try (FileChannel channel = FileChannel.open(changed)) {
                channel.force(true);
            }
        }
    }
}
