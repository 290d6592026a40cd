package io.rackweave.stripes.plan;

import io.netty.buffer.ByteBuf;
import io.rackweave.stripes.plan.proto.Part;
import io.rackweave.stripes.plan.proto.Sink;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** One output on its node. Routes take turns at it, so the bytes come out in order. */
final class Outlet {
    private final Crew crew;
    private final Part part;
    private final Sink sink;
    private final LocalChunks chunks;
    private final SliceSink caller;
    private final Mark done = new Mark(0);
    private LocalChunks.@Nullable Writer writer;
    private long disk;

    Outlet(Crew crew, Part part, Sink sink, LocalChunks chunks, SliceSink caller) {
        this.crew = crew;
        this.part = part;
        this.sink = sink;
        this.chunks = chunks;
        this.caller = caller;
        crew.atEnd(() -> {
            if (writer != null) {
                writer.close();
            }
        });
        if (sink.getStore() && part.getLength() == 0) {
            crew.add(() -> disk = crew.onDisk(() -> writer().commit()));
        }
    }

    void put(long position, ByteBuf slice) throws IOException, InterruptedException {
        done.await(position);
        long end = position + slice.readableBytes();
        if (sink.getStore()) {
            disk = crew.onDisk(() -> {
                writer().append(slice);
                return end == part.getLength() ? writer().commit() : 0;
            });
        } else {
            caller.accept(sink.getOutput(), slice.retainedDuplicate());
        }
        done.raiseTo(end);
    }

    long bytesDone() {
        return done.get();
    }

    long disk() {
        return disk;
    }

    private LocalChunks.Writer writer() throws IOException {
        if (writer == null) {
            writer = chunks.create(part.getStripe(), sink);
        }
        return writer;
    }
}
