package io.rackweave.server.cli;

import io.rackweave.transport.Futures;
import java.io.IOException;
import java.util.concurrent.Future;

/** Keeps a server running until the process is told to stop. */
final class UntilStopped {
    private UntilStopped() {}

    /** Never returns: SIGTERM or Ctrl-C runs {@code stop} and ends the process with status 0, and a failure is thrown. */
    static int serve(Runnable stop, Runnable announce, Future<? extends IOException> failure) throws IOException {
        Runtime.getRuntime().addShutdownHook(new Thread(() -> {
            stop.run();
            // A stop that was asked for and went well is no failure, whatever the signal's number.
            Runtime.getRuntime().halt(failure.isDone() ? 1 : 0);
        }));
        HeapKeeper.start();
        announce.run();
        throw Futures.await(failure);
    }
}
