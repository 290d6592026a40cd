package io.rackweave.server.cli;

import java.util.concurrent.CountDownLatch;

/** Keeps a server running until the process is told to stop. */
final class UntilStopped {
    private UntilStopped() {}

    /** Never returns: SIGTERM or Ctrl-C runs {@code stop} and ends the process with status 0. */
    static int serve(Runnable stop, Runnable announce) throws InterruptedException {
        Runtime.getRuntime().addShutdownHook(new Thread(() -> {
            stop.run();
            // A stop that was asked for and went well is no failure, whatever the signal's number.
            Runtime.getRuntime().halt(0);
        }));
        announce.run();
        new CountDownLatch(1).await();
        return 0;
    }
}
