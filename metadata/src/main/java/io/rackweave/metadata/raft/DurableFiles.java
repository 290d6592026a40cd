package io.rackweave.metadata.raft;

import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.util.List;
import java.util.stream.Stream;
import org.apache.ratis.util.FileUtils;

/** File operations that survive a power loss. */
final class DurableFiles {
    private DurableFiles() {}

    /** Forces a file's bytes, or a directory's names, to disk. */
    static void sync(Path path) throws IOException {
        try (var channel = FileChannel.open(path, StandardOpenOption.READ)) {
            channel.force(true);
        }
    }

    static void syncTree(Path root) throws IOException {
        try (Stream<Path> paths = Files.walk(root)) {
            for (Path path : paths.toList()) {
                sync(path);
            }
        }
    }

    static void createDirectories(Path directory) throws IOException {
        Path parent = directory.toAbsolutePath().getParent();
        if (parent != null && !Files.isDirectory(directory)) {
            createDirectories(parent);
            Files.createDirectories(directory);
            sync(parent);
        }
    }

    static void replace(Path directory, String name, byte[] content) throws IOException {
        Path staged = Files.write(directory.resolve(name + ".new"), content);
        sync(staged);
        Files.move(staged, directory.resolve(name), StandardCopyOption.ATOMIC_MOVE);
        sync(directory);
    }

    /** Empty if the directory does not exist. */
    static List<Path> list(Path directory) throws IOException {
        try (Stream<Path> children = Files.list(directory)) {
            return children.toList();
        } catch (NoSuchFileException e) {
            return List.of();
        }
    }

    static void deleteTree(Path root) throws IOException {
        FileUtils.deleteFully(root);
    }
}
