package io.rackweave.server.audit;

import io.rackweave.chunkstore.FileAccess;
import io.rackweave.config.AuditConfig;
import io.rackweave.metadata.raft.DurableFiles;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.AccessDeniedException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.function.Function;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * A node's numbered audit files, for one thread. None is ever renamed, which would confuse a program that follows it,
 * and each run begins a new one, so that nothing is appended to a line that a crash has torn.
 */
final class AuditFiles implements AutoCloseable {
    private static final Pattern NAME = Pattern.compile("\\d{10}\\.jsonl");

    private record Current(Path path, FileChannel channel) {}

    private final Path directory;
    private final AuditConfig config;
    private final Function<Path, FileAccess.Space> space;
    private @Nullable Current current;
    private long length;
    private long number;

    AuditFiles(Path directory, AuditConfig config, Function<Path, FileAccess.Space> space) throws IOException {
        this.directory = directory;
        this.config = config;
        this.space = space;
        DurableFiles.createDirectories(directory);
        if (!Files.isWritable(directory)) {
            throw new AccessDeniedException(directory.toString());
        }
    }

    /** The lines are durable when it returns. If it fails, none of them stays. */
    void append(byte[] lines) throws IOException {
        if (current != null && (length + lines.length > config.fileSize().bytes() || !Files.exists(current.path()))) {
            close();
        }
        if (current == null) {
            DurableFiles.createDirectories(directory);
            deleteOldest(Math.max(lines.length, config.fileSize().bytes()));
        }
        FileAccess.Space room = space.apply(directory);
        // It may share the disk with the catalog, which needs the reserve for deletes.
        if (room.usableBytes() - lines.length < room.reserveBytes()) {
            throw new IOException("its disk is full");
        }
        if (current == null) {
            current = begin();
            length = 0;
            DurableFiles.sync(directory);
        }
        write(current.channel(), lines);
    }

    private void write(FileChannel file, byte[] lines) throws IOException {
        try {
            for (var rest = ByteBuffer.wrap(lines); rest.hasRemaining(); ) {
                file.write(rest);
            }
            file.force(false);
            length += lines.length;
        } catch (IOException e) {
            try {
                file.truncate(length);
            } catch (IOException _) {
                close();
            }
            throw e;
        }
    }

    private Current begin() throws IOException {
        List<Path> files = files();
        if (!files.isEmpty()) {
            number = Math.max(
                    number, Long.parseLong(files.getLast().getFileName().toString(), 0, 10, 10));
        }
        Path path = directory.resolve(String.format(Locale.ROOT, "%010d.jsonl", ++number));
        return new Current(
                path,
                FileChannel.open(
                        path,
                        Set.of(StandardOpenOption.CREATE_NEW, StandardOpenOption.APPEND),
                        PosixFilePermissions.asFileAttribute(PosixFilePermissions.fromString("rw-r-----"))));
    }

    private void deleteOldest(long bytesToCome) throws IOException {
        long total = bytesToCome;
        for (Path file : files().reversed()) {
            try {
                total += Files.size(file);
                if (total > config.keep().bytes()) {
                    Files.delete(file);
                }
            } catch (NoSuchFileException _) {
                // Whatever ships the files has just taken it.
            }
        }
    }

    /** Oldest first. Files with other names are the operator's. */
    private List<Path> files() throws IOException {
        return DurableFiles.list(directory).stream()
                .filter(file -> NAME.matcher(file.getFileName().toString()).matches())
                .sorted()
                .toList();
    }

    @Override
    public void close() throws IOException {
        Current closing = current;
        current = null;
        if (closing != null) {
            closing.channel().close();
        }
    }
}
