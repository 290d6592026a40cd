package io.rackweave.chunkstore;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Stream;
import org.rocksdb.NativeLibraryLoader;
import org.rocksdb.RocksDB;

/** Loads RocksDB's native library so that a killed process leaves no copy of it in the temporary directory. */
public final class RocksLibrary {
    private RocksLibrary() {}

    /** Safe to repeat. It helps only if it runs before anything else in the JVM touches RocksDB. */
    public static synchronized void load() throws IOException {
        if (RocksDB.rocksdbVersion() != null) {
            return;
        }
        try {
            unpackAndLoad();
        } catch (IOException | UnsatisfiedLinkError e) {
            throw new IOException(
                    "RocksDB's library cannot be run from %s (%s). Name a writable directory that is not mounted noexec: RACKWEAVE_JAVA_OPTS=-Djava.io.tmpdir=DIR"
                            .formatted(System.getProperty("java.io.tmpdir"), e),
                    e);
        }
    }

    private static void unpackAndLoad() throws IOException {
        Path directory = Files.createTempDirectory("rackweave-rocksdb");
        try {
            NativeLibraryLoader.getInstance().loadLibrary(directory.toString());
            RocksDB.loadLibrary();
        } finally {
            // A loaded library stays mapped after its name is gone.
            try (Stream<Path> copies = Files.list(directory)) {
                for (Path copy : copies.toList()) {
                    Files.delete(copy);
                }
            }
            Files.delete(directory);
        }
    }
}
