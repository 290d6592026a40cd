package io.rackweave.metadata.raft;

import static java.util.Objects.requireNonNull;

import com.google.protobuf.InvalidProtocolBufferException;
import io.rackweave.metadata.proto.BackupCursor;
import io.rackweave.metadata.proto.BackupOrigin;
import io.rackweave.metadata.proto.BackupPage;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.zip.GZIPInputStream;
import java.util.zip.GZIPOutputStream;
import java.util.zip.ZipException;
import org.apache.ratis.server.protocol.TermIndex;

/** A backup of the catalog as one file: its pages, each after its length, in gzip, which adds the checksum. */
public final class BackupFile {
    /** To be raised with the data directory's format, since the rows are the same. */
    static final int VERSION = 3;

    private static final int BUFFER_BYTES = 64 << 10;

    /** Gives the page at a cursor. */
    @FunctionalInterface
    public interface Source {
        BackupPage page(BackupCursor cursor) throws IOException;
    }

    /** Takes the pages in order. */
    @FunctionalInterface
    interface Sink {
        void accept(BackupPage page) throws IOException;
    }

    /** What a file holds. */
    public record Summary(BackupOrigin origin, long rows) {}

    private BackupFile() {}

    /** The file gets its name only once it is whole, synced and read back. Only its owner may read it. */
    public static Summary write(Path file, Source source) throws IOException {
        if (Files.exists(file)) {
            throw new IOException(
                    file + " exists. Choose another name, so that a bad backup cannot replace a good one.");
        }
        if (!Files.isDirectory(requireNonNull(file.toAbsolutePath().getParent()))) {
            throw new IOException("The directory of " + file + " does not exist.");
        }
        Path staged = DurableFiles.createPrivate(file.resolveSibling(file.getFileName() + ".partial"));
        try {
            try (var out = new GZIPOutputStream(Files.newOutputStream(staged), BUFFER_BYTES)) {
                BackupPage page = BackupPage.getDefaultInstance();
                do {
                    page = source.page(page.getNext());
                    page.writeDelimitedTo(out);
                } while (page.hasNext());
            }
            Summary summary = check(staged);
            DurableFiles.publish(staged, file);
            return summary;
        } finally {
            Files.deleteIfExists(staged);
        }
    }

    /** Reads the whole file, and throws unless it is a sound backup that this release can restore. */
    public static Summary check(Path file) throws IOException {
        return read(file, _ -> {});
    }

    /** Damage may show only at the end, after the sink has had pages. */
    static Summary read(Path file, Sink sink) throws IOException {
        if (!Files.isRegularFile(file)) {
            throw new IOException("There is no file " + file + ".");
        }
        try (InputStream raw = Files.newInputStream(file);
                var in = new GZIPInputStream(raw, BUFFER_BYTES)) {
            long rows = 0;
            BackupPage page;
            do {
                page = BackupPage.parseDelimitedFrom(in);
                if (page == null || page.getOrigin().getVersion() == 0) {
                    throw new EOFException("a page is missing");
                }
                if (page.getOrigin().getVersion() > VERSION) {
                    throw new IOException("%s has format %d, and this release knows only up to %d. Run a newer release."
                            .formatted(file, page.getOrigin().getVersion(), VERSION));
                }
                sink.accept(page);
                rows += page.getRowsCount();
            } while (page.hasNext());
            // Only at the end does gzip compare its checksum.
            if (in.read() >= 0) {
                throw new ZipException("something follows the last page");
            }
            return new Summary(page.getOrigin(), rows);
        } catch (ZipException | EOFException | InvalidProtocolBufferException e) {
            throw new IOException(file + " is damaged, cut short, or not a backup of a catalog.", e);
        }
    }

    static BackupOrigin origin(String cluster, long millis, TermIndex last) {
        return BackupOrigin.newBuilder()
                .setVersion(VERSION)
                .setCluster(cluster)
                .setTakenMillis(millis)
                .setTerm(last.getTerm())
                .setIndex(last.getIndex())
                .build();
    }
}
