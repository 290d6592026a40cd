package io.rackweave.chunkstore;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Function;

/** Real files that a test can fail, fill up, or take back to what was synced. */
final class FaultyFiles implements FileAccess {
    interface Hook {
        void before(String call, Path path) throws IOException;
    }

    private final FileAccess real = FileAccess.local();
    private final Map<Path, byte[]> syncedBytes = new ConcurrentHashMap<>();
    private final Set<Path> unsyncedNames = ConcurrentHashMap.newKeySet();
    private final Set<Path> unsyncedDeletions = ConcurrentHashMap.newKeySet();
    final AtomicInteger openFiles = new AtomicInteger();
    volatile Hook hook = (call, path) -> {};
    volatile Function<Path, Long> usableBytes = path -> 1L << 40;
    /** A write that fails first fills its range with noise. */
    volatile boolean tearWrites;

    void failOn(String failing, String message) {
        hook = (call, path) -> {
            if (call.equals(failing)) {
                throw new IOException(message);
            }
        };
    }

    /** Lets so many calls through, and fails all that follow, as if the process had died. */
    void dieAfter(int calls) {
        var left = new AtomicInteger(calls);
        hook = (call, path) -> {
            if (left.getAndDecrement() <= 0 && !call.equals("read")) {
                throw new IOException("dead");
            }
        };
    }

    void heal() {
        hook = (call, path) -> {};
    }

    /** Undoes every write, creation and deletion of a chunk file that was not synced. */
    void cutPower() throws IOException {
        for (Map.Entry<Path, byte[]> file : syncedBytes.entrySet()) {
            if (unsyncedNames.contains(file.getKey())) {
                Files.deleteIfExists(file.getKey());
            } else if (Files.exists(file.getKey()) || unsyncedDeletions.contains(file.getKey())) {
                Files.write(file.getKey(), file.getValue());
            }
        }
        unsyncedNames.clear();
        unsyncedDeletions.clear();
    }

    @Override
    public OpenFile open(Path path, Mode mode) throws IOException {
        hook.before("open", path);
        OpenFile file = real.open(path, mode);
        if (mode == Mode.CREATE) {
            unsyncedNames.add(path);
            syncedBytes.put(path, new byte[0]);
        }
        openFiles.incrementAndGet();
        return new Watched(path, file);
    }

    @Override
    public void delete(Path path) throws IOException {
        hook.before("delete", path);
        real.delete(path);
        unsyncedDeletions.add(path);
    }

    @Override
    public void syncDirectory(Path directory) throws IOException {
        List<Path> covered = List.copyOf(unsyncedNames);
        hook.before("syncDirectory", directory);
        covered.stream().filter(path -> directory.equals(path.getParent())).forEach(unsyncedNames::remove);
        unsyncedDeletions.removeIf(path -> directory.equals(path.getParent()));
    }

    @Override
    public Space space(Path directory) {
        return new Space(1L << 40, usableBytes.apply(directory));
    }

    private final class Watched implements OpenFile {
        private final Path path;
        private final OpenFile file;

        Watched(Path path, OpenFile file) {
            this.path = path;
            this.file = file;
        }

        @Override
        public void read(ByteBuffer target, long position) throws IOException {
            hook.before("read", path);
            file.read(target, position);
        }

        @Override
        public void write(ByteBuffer source, long position) throws IOException {
            try {
                hook.before("write", path);
            } catch (IOException e) {
                if (tearWrites) {
                    file.write(ByteBuffer.wrap(StoreFixture.bytes(99, source.remaining())), position);
                }
                throw e;
            }
            file.write(source, position);
        }

        @Override
        public long size() throws IOException {
            return file.size();
        }

        @Override
        public void sync() throws IOException {
            hook.before("sync", path);
            syncedBytes.put(path, Files.readAllBytes(path));
        }

        @Override
        public void close() throws IOException {
            openFiles.decrementAndGet();
            file.close();
        }
    }
}
