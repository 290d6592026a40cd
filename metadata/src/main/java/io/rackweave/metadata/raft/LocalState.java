package io.rackweave.metadata.raft;

import com.google.protobuf.ByteString;
import java.io.IOException;
import java.nio.file.Path;
import java.time.InstantSource;
import java.util.List;

/** The state of one process, neither replicated nor durable, for tests of a {@link StateLogic} and of its callers. */
public final class LocalState implements ReplicatedState, AutoCloseable {
    private final RocksState state;
    private final InstantSource clock;
    private boolean closed;

    public LocalState(Path directory, StateLogic logic, InstantSource clock) throws IOException {
        this.state = new RocksState(directory, logic);
        this.clock = clock;
    }

    @Override
    public synchronized ByteString submit(ByteString command) throws UnavailableException {
        return open().apply(List.of(command), clock.millis()).getFirst().resultOrThrow();
    }

    @Override
    public synchronized ByteString query(ByteString query) throws UnavailableException {
        return open().query(query).resultOrThrow();
    }

    private RocksState open() throws UnavailableException {
        if (closed) {
            throw new UnavailableException("the state is closed");
        }
        return state;
    }

    @Override
    public synchronized void close() {
        if (!closed) {
            closed = true;
            state.close();
        }
    }
}
