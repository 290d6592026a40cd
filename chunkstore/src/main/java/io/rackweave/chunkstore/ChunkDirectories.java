package io.rackweave.chunkstore;

import io.rackweave.chunkstore.proto.IndexEntry;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;
import java.util.stream.Stream;

/**
 * The numbered directories that hold a disk's chunk files, filled one after another.
 *
 * <p>So concurrent writers share one directory sync, no file needs a rename, and the leftovers of a crash can only be
 * in the last few directories.
 */
final class ChunkDirectories {
    static final int FILES_PER_DIRECTORY = 4096;
    private static final String SUFFIX = ".chunk";

    /** A directory that takes new files, or that still has writers. */
    final class OpenDirectory {
        final long number;
        private final AtomicInteger writers = new AtomicInteger();
        private final AtomicLong syncsAsked = new AtomicLong();
        // Fair, so that those whom a sync has served leave before the next one begins.
        private final Lock syncing = new ReentrantLock(true);
        private long syncsServed;

        private OpenDirectory(long number) {
            this.number = number;
        }

        /** Returns after a sync that began after this call did, whoever ran it. */
        void sync() throws IOException {
            long ticket = syncsAsked.incrementAndGet();
            syncing.lock();
            try {
                if (syncsServed < ticket) {
                    long covered = syncsAsked.get();
                    files.syncDirectory(directory(number));
                    syncsServed = covered;
                }
            } finally {
                syncing.unlock();
            }
        }

        /** Says that the writer's file is now in the index, or gone. */
        void leave() {
            writers.decrementAndGet();
        }
    }

    private final Path root;
    private final FileAccess files;
    private final ChunkIndex index;
    private final Lock lock = new ReentrantLock();
    private final List<OpenDirectory> open = new ArrayList<>();
    private volatile long firstOpen;
    private int filesInLast;

    /** Removes the files that a crash left unsealed. */
    ChunkDirectories(Path root, FileAccess files, ChunkIndex index) throws IOException {
        this.root = root;
        this.files = files;
        this.index = index;
        firstOpen = index.firstOpenDirectory();
        long last = firstOpen;
        for (long number = firstOpen; Files.isDirectory(directory(number)); number++) {
            filesInLast = sweep(number);
            last = number;
        }
        begin(last);
    }

    Path path(long directory, long file) {
        return directory(directory).resolve(HexFormat.of().toHexDigits(file) + SUFFIX);
    }

    /** The directory for one new file. The caller must leave it. */
    OpenDirectory enter() throws IOException {
        lock.lock();
        try {
            if (filesInLast >= FILES_PER_DIRECTORY) {
                begin(open.getLast().number + 1);
                filesInLast = 0;
            }
            filesInLast++;
            open.getLast().writers.incrementAndGet();
            return open.getLast();
        } finally {
            lock.unlock();
        }
    }

    /** Makes deletions from a directory durable, and removes it once it is closed and empty. */
    void settleDeletions(long number) throws IOException {
        Path directory = directory(number);
        if (Files.notExists(directory)) {
            return;
        }
        files.syncDirectory(directory);
        if (number < firstOpen && isEmpty(directory)) {
            files.delete(directory);
        }
    }

    static boolean isEmpty(Path directory) throws IOException {
        try (Stream<Path> entries = Files.list(directory)) {
            return entries.findAny().isEmpty();
        }
    }

    private void begin(long number) throws IOException {
        if (!Files.isDirectory(directory(number))) {
            Files.createDirectory(directory(number));
        }
        files.syncDirectory(root);
        open.removeIf(directory -> directory.writers.get() == 0);
        open.add(new OpenDirectory(number));
        if (open.getFirst().number != firstOpen) {
            index.setFirstOpenDirectory(open.getFirst().number);
            firstOpen = open.getFirst().number;
        }
    }

    /** Returns how many chunk files remain. */
    private int sweep(long number) throws IOException {
        int kept = 0;
        try (Stream<Path> entries = Files.list(directory(number))) {
            for (Path entry : entries.toList()) {
                String name = String.valueOf(entry.getFileName());
                if (!isChunkName(name)) {
                    continue;
                }
                Optional<IndexEntry> known = index.find(HexFormat.fromHexDigitsToLong(name, 0, 16));
                if (known.isPresent() && known.get().getDirectory() == number) {
                    kept++;
                } else {
                    files.delete(entry);
                }
            }
        }
        files.syncDirectory(directory(number));
        return kept;
    }

    private static boolean isChunkName(String name) {
        return name.length() == 16 + SUFFIX.length()
                && name.endsWith(SUFFIX)
                && name.chars().limit(16).allMatch(HexFormat::isHexDigit);
    }

    private Path directory(long number) {
        return root.resolve(Long.toString(number));
    }
}
