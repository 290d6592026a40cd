package io.rackweave.chunkstore;

import io.rackweave.transport.Futures;
import java.io.File;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.AsynchronousFileChannel;
import java.nio.file.Files;
import java.nio.file.OpenOption;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.List;
import java.util.Set;
import java.util.concurrent.AbstractExecutorService;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.TimeUnit;

/**
 * The real file system.
 *
 * <p>Interrupting one user of a {@code FileChannel} closes it for all, and would pass for a disk fault. An asynchronous
 * channel ignores interrupts, and with an executor that runs on the caller's thread it costs no hand-off.
 */
final class LocalFileAccess implements FileAccess {
    private static final Set<OpenOption> UNCACHED = PageCache.optionsToBypass();

    private final ExecutorService sameThread = new SameThread();

    /** Asked now, so that an event loop does not have to link the call. */
    private final boolean cachedReads = PageCache.canBeRead();

    @Override
    public OpenFile open(Path file, Mode mode) throws IOException {
        return new Channel(file, AsynchronousFileChannel.open(file, options(mode), sameThread));
    }

    private static Set<StandardOpenOption> options(Mode mode) {
        return switch (mode) {
            case READ -> Set.of(StandardOpenOption.READ);
            case OVERWRITE -> Set.of(StandardOpenOption.WRITE);
            case CREATE -> Set.of(StandardOpenOption.READ, StandardOpenOption.WRITE, StandardOpenOption.CREATE_NEW);
        };
    }

    @Override
    public void delete(Path path) throws IOException {
        Files.deleteIfExists(path);
    }

    @Override
    public void syncDirectory(Path directory) throws IOException {
        try (var channel = AsynchronousFileChannel.open(directory, options(Mode.READ), sameThread)) {
            channel.force(true);
        }
    }

    @Override
    public Space space(Path directory) {
        // A FileStore would parse the mount table on every call.
        File file = directory.toFile();
        return new Space(file.getTotalSpace(), file.getUsableSpace());
    }

    private final class Channel implements OpenFile {
        private final Path path;
        private final AsynchronousFileChannel channel;

        Channel(Path path, AsynchronousFileChannel channel) {
            this.path = path;
            this.channel = channel;
        }

        @Override
        public boolean readIfCached(ByteBuffer target, long position) {
            return cachedReads && PageCache.read(channel, target, position);
        }

        @Override
        public void writeUncached(ByteBuffer source, long position) throws IOException {
            long at = position;
            try (var direct = AsynchronousFileChannel.open(path, UNCACHED, sameThread)) {
                at += Futures.await(direct.write(source, position));
            } catch (IOException | UnsupportedOperationException _) {
                // Not every file system can. If the disk is at fault, this write or the next sync says so.
            }
            write(source, at);
        }

        @Override
        public void read(ByteBuffer target, long position) throws IOException {
            for (long at = position; target.hasRemaining(); ) {
                int count = Futures.await(channel.read(target, at));
                if (count < 0) {
                    return;
                }
                at += count;
            }
        }

        @Override
        public void write(ByteBuffer source, long position) throws IOException {
            for (long at = position; source.hasRemaining(); ) {
                at += Futures.await(channel.write(source, at));
            }
        }

        @Override
        public long size() throws IOException {
            return channel.size();
        }

        @Override
        public void sync() throws IOException {
            channel.force(false);
        }

        @Override
        public void close() throws IOException {
            channel.close();
        }
    }

    private static final class SameThread extends AbstractExecutorService {
        @Override
        public void execute(Runnable task) {
            task.run();
        }

        @Override
        public void shutdown() {}

        @Override
        public List<Runnable> shutdownNow() {
            return List.of();
        }

        @Override
        public boolean isShutdown() {
            return false;
        }

        @Override
        public boolean isTerminated() {
            return false;
        }

        @Override
        public boolean awaitTermination(long timeout, TimeUnit unit) {
            return false;
        }
    }
}
