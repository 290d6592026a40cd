package io.rackweave.metadata.raft;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.nio.channels.AsynchronousFileChannel;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.List;
import java.util.stream.Stream;
import org.apache.ratis.util.FileUtils;

/** File operations that survive a power loss. */
public final class DurableFiles {
    private DurableFiles() {}

    /** Forces a file's bytes, or a directory's names, to disk. */
    public static void sync(Path path) throws IOException {
        // Unlike a FileChannel it ignores interrupts, which Ratis sends freely and which would pass for a disk's fault.
        try (var channel = AsynchronousFileChannel.open(path, StandardOpenOption.READ)) {
            channel.force(true);
        }
    }

    public static void syncTree(Path root) throws IOException {
        try (Stream<Path> paths = Files.walk(root)) {
            for (Path path : paths.toList()) {
                sync(path);
            }
        }
    }

    public static void createDirectories(Path directory) throws IOException {
        Path parent = directory.toAbsolutePath().getParent();
        if (parent != null && !Files.isDirectory(directory)) {
            createDirectories(parent);
            Files.createDirectories(directory);
            sync(parent);
        }
    }

    /** Afterwards the file is whole, with its old content or the new. Only its owner may read it. */
    public static void replace(Path file, byte[] content) throws IOException {
        Path directory = requireNonNull(file.toAbsolutePath().getParent());
        createDirectories(directory);
        Path staged = createPrivate(directory.resolve(file.getFileName() + ".new"));
        Files.write(staged, content);
        publish(staged, file);
    }

    /** An empty file that only its owner may read, in place of any that a crash left. */
    public static Path createPrivate(Path file) throws IOException {
        Files.deleteIfExists(file);
        return Files.createFile(
                file, PosixFilePermissions.asFileAttribute(PosixFilePermissions.fromString("rw-------")));
    }

    /** Gives a finished file or directory its name. */
    public static void publish(Path staged, Path target) throws IOException {
        sync(staged);
        Files.move(staged, target, StandardCopyOption.ATOMIC_MOVE);
        sync(requireNonNull(target.toAbsolutePath().getParent()));
    }

    /** Not synced. With {@code asLinks} the copies take no room, which suits only files that never change. */
    public static void copyTree(Path from, Path to, boolean asLinks) throws IOException {
        try (Stream<Path> paths = Files.walk(from)) {
            for (Path path : paths.toList()) {
                Path copy = to.resolve(from.relativize(path));
                if (Files.isDirectory(path)) {
                    Files.createDirectories(copy);
                } else if (!asLinks) {
                    Files.copy(path, copy);
                } else if (Files.notExists(copy)) {
                    Files.createLink(copy, path);
                }
            }
        }
    }

    /** Empty if the directory does not exist. */
    public static List<Path> list(Path directory) throws IOException {
        try (Stream<Path> children = Files.list(directory)) {
            return children.toList();
        } catch (NoSuchFileException e) {
            return List.of();
        }
    }

    public static void deleteTree(Path root) throws IOException {
        FileUtils.deleteFully(root);
    }
}
