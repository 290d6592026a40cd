package io.rackweave.server.objects;

import io.netty.buffer.ByteBuf;
import io.rackweave.metadata.proto.ContentName;
import io.rackweave.metadata.proto.Located;
import io.rackweave.s3.store.ByteSource;
import io.rackweave.s3.store.ContentKey;
import io.rackweave.server.objects.ContentReader.ExtentRead;
import io.rackweave.stripes.read.StripeChangedException;
import io.rackweave.transport.Purpose;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A range of a content, read extent by extent. */
final class ContentStream implements ByteSource {
    /** The next extent is opened when this little of the current one is left, so that its first bytes are not waited for. */
    private static final long OPEN_AHEAD_BYTES = 2 << 20;

    private static final int MOST_LOOKUPS_WITHOUT_PROGRESS = 8;

    private final ContentReader reader;
    private final ContentName content;
    private final @Nullable ContentKey key;
    private final long length;
    private final long end;
    private final Purpose purpose;
    private final Deque<Located> located = new ArrayDeque<>();
    private final Deque<ExtentRead> open = new ArrayDeque<>();
    private long position;
    private boolean closed;

    /** {@code known} holds the extents from {@code offset} on that the caller has already looked up, if any. */
    ContentStream(
            ContentReader reader,
            ContentName content,
            @Nullable ContentKey key,
            List<Located> known,
            long offset,
            long length,
            Purpose purpose) {
        this.key = key;
        this.purpose = purpose;
        this.reader = reader;
        this.content = content;
        this.length = length;
        this.position = offset;
        this.end = offset + length;
        located.addAll(known);
        reader.pins().pin(content.getId());
    }

    @Override
    public long length() {
        return length;
    }

    @Override
    public @Nullable ByteBuf next() {
        return position == end ? null : StoreFailures.translated(this::nextOrLookAgain);
    }

    private ByteBuf nextOrLookAgain() throws IOException {
        for (int lookups = 1; ; lookups++) {
            try {
                return nextBytes();
            } catch (StripeChangedException moved) {
                if (lookups == MOST_LOOKUPS_WITHOUT_PROGRESS) {
                    throw moved;
                }
                forgetExtents();
            }
        }
    }

    private ByteBuf nextBytes() throws IOException {
        if (open.isEmpty()) {
            openFrom(position);
        }
        ExtentRead read = open.getFirst();
        if (open.size() == 1 && read.end() < end && read.end() - position <= OPEN_AHEAD_BYTES) {
            openFrom(read.end());
        }
        ByteBuf bytes = read.bytes().next();
        if (bytes == null) {
            throw new IllegalStateException("an extent ended at " + position + " and not at " + read.end());
        }
        position += bytes.readableBytes();
        if (position == read.end()) {
            open.removeFirst().cancel().run();
        }
        return bytes;
    }

    private void openFrom(long offset) throws IOException {
        if (located.isEmpty()) {
            located.addAll(reader.locate(content, offset, end));
        }
        open.add(reader.open(located.removeFirst(), offset, end, key, purpose));
    }

    private void forgetExtents() {
        open.forEach(read -> read.cancel().run());
        open.clear();
        located.clear();
    }

    @Override
    public void close() {
        if (!closed) {
            closed = true;
            forgetExtents();
            reader.pins().unpin(content.getId());
        }
    }
}
