package io.rackweave.stripes.plan;

import io.netty.buffer.ByteBuf;
import java.io.IOException;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.BlockingQueue;
import org.jspecify.annotations.Nullable;

/** Reads one route's slices of a local chunk on a thread of its own, so the disk works while the sums are made. */
final class ReadAhead {
    @FunctionalInterface
    interface Reader {
        ByteBuf read(long position, int bytes) throws IOException;
    }

    private static final int BATCH_BYTES = 256 * 1024;

    private final BlockingQueue<ByteBuf> batches = new ArrayBlockingQueue<>(1);
    private @Nullable ByteBuf current;

    ReadAhead(Crew crew, Slicing slicing, int route, Reader reader) {
        // Only a lone route's slices lie side by side.
        int slices = slicing.routes() == 1 ? Math.max(1, BATCH_BYTES / slicing.sliceBytes()) : 1;
        crew.add(() -> {
            for (long at = slicing.first(route); at < slicing.length(); at += slices * slicing.stride()) {
                long position = at;
                int bytes = (int) Math.min((long) slices * slicing.sliceBytes(), slicing.length() - at);
                put(crew.onDisk(() -> reader.read(position, bytes)));
            }
        });
        crew.atEnd(() -> {
            batches.forEach(ByteBuf::release);
            if (current != null) {
                current.release();
            }
        });
    }

    ByteBuf next(int bytes) throws InterruptedException {
        ByteBuf batch = current == null ? batches.take() : current;
        ByteBuf slice = batch.readRetainedSlice(bytes);
        current = batch.isReadable() ? batch : null;
        if (current == null) {
            batch.release();
        }
        return slice;
    }

    private void put(ByteBuf batch) throws InterruptedException {
        try {
            batches.put(batch);
        } catch (InterruptedException e) {
            batch.release();
            throw e;
        }
    }
}
