package io.rackweave.testing;

import java.io.File;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;

/** Measures, compares and deletes directory trees. */
public final class Trees {
    private Trees() {}

    /** The bytes of the files under {@code root}. Files may come and go meanwhile. */
    public static long bytes(Path root) {
        File file = root.toFile();
        File[] children = file.listFiles();
        return children == null
                ? file.length()
                : Stream.of(children).mapToLong(child -> bytes(child.toPath())).sum();
    }

    /** The regular files under {@code root}, relative to it and sorted. Links are left out. Files may come and go. */
    public static List<Path> files(Path root) {
        return walk(root).map(root::relativize).sorted().toList();
    }

    private static Stream<Path> walk(Path directory) {
        File[] children = directory.toFile().listFiles();
        return Stream.of(children == null ? new File[0] : children)
                .map(File::toPath)
                .filter(path -> !Files.isSymbolicLink(path))
                .flatMap(path -> Files.isRegularFile(path) ? Stream.of(path) : walk(path));
    }

    /** Throws unless both trees have the same files, at least one, with the same bytes. */
    public static void requireSame(Path expected, Path actual) throws IOException {
        List<Path> files = files(expected);
        if (files.isEmpty() || !files.equals(files(actual))) {
            throw new IllegalStateException(actual + " has " + files(actual) + " instead of " + files);
        }
        for (Path file : files) {
            long offset = Files.mismatch(expected.resolve(file), actual.resolve(file));
            if (offset >= 0) throw new IllegalStateException(actual.resolve(file) + " differs at byte " + offset);
        }
    }

    public static void delete(Path root) {
        if (!Files.exists(root)) return;
        try (Stream<Path> paths = Files.walk(root)) {
            for (Path path : paths.toList().reversed()) Files.delete(path);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
