package io.rackweave.metadata;

import com.google.protobuf.Parser;
import io.rackweave.metadata.proto.Command;
import io.rackweave.metadata.proto.Nothing;
import java.io.IOException;
import java.util.concurrent.atomic.AtomicBoolean;

/**
 * A hold on a lease. Chunk files and log records that carry its ids are safe from collection for as long as they can
 * be published through it, and are collected afterwards if they never were. Thread-safe.
 */
public final class Lease implements AutoCloseable {
    private final LeaseSession session;
    private final AtomicBoolean closed = new AtomicBoolean();

    Lease(LeaseSession session) {
        this.session = session;
    }

    /** An id that is never handed out again, by any node. */
    public long nextId() {
        return session.nextId();
    }

    /** Applies the command at most once, or is refused with {@code LEASE_CLOSED}. */
    public <M> M submit(Command.Builder command, Parser<M> reply) throws IOException {
        return session.submit(command, reply);
    }

    public void submit(Command.Builder command) throws IOException {
        submit(command, Nothing.parser());
    }

    @Override
    public void close() {
        if (closed.compareAndSet(false, true)) {
            session.letGo();
        }
    }
}
