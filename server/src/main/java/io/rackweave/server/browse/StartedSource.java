package io.rackweave.server.browse;

import io.netty.buffer.ByteBuf;
import io.netty.util.ReferenceCountUtil;
import io.rackweave.s3.RootClient;
import io.rackweave.s3.store.ByteSource;
import io.rackweave.s3.store.StoreException;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** A source whose first buffer has been read, so that a failure to read it comes before a status is chosen. */
final class StartedSource implements ByteSource {
    private final ByteSource source;
    private @Nullable ByteBuf first;
    private boolean firstTaken;

    private StartedSource(ByteSource source) {
        this.source = source;
        try {
            first = source.next();
        } catch (RuntimeException | Error e) {
            try (source) {
                throw e;
            }
        }
    }

    /** The version that was found may be gone before it is read. The next one will do. */
    static ByteSource open(Supplier<ByteSource> opener) {
        for (int attempt = 1; ; attempt++) {
            try {
                return new StartedSource(opener.get());
            } catch (StoreException e) {
                if (e.reason() != StoreException.Reason.CHANGED || attempt == RootClient.MOST_READ_ATTEMPTS) throw e;
            }
        }
    }

    @Override
    public long length() {
        return source.length();
    }

    @Override
    public @Nullable ByteBuf next() {
        if (firstTaken) return source.next();
        firstTaken = true;
        return first;
    }

    @Override
    public void close() {
        if (!firstTaken) ReferenceCountUtil.release(first);
        firstTaken = true;
        source.close();
    }
}
