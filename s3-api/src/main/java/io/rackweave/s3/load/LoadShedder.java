package io.rackweave.s3.load;

import io.rackweave.s3.protocol.S3Error;
import io.rackweave.s3.protocol.S3Exception;
import java.time.Duration;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;

/**
 * Lets only as many requests run as the node can serve promptly. The others wait in a {@link FairQueue}, and get
 * SlowDown if that is full or their turn does not come in time.
 *
 * <p>Waiting is what slows a flood: a client that is refused at once calls again at once, and refusing it costs the
 * processor time that was to be saved.
 */
public final class LoadShedder implements AutoCloseable {
    /** An admitted request's place. Closing gives it back. */
    public interface Place extends AutoCloseable {
        @Override
        void close();
    }

    /**
     * The state of admission, for monitoring.
     *
     * @param shed the requests that the queue has refused so far
     */
    public record Status(int limit, int waiting, long shed) {}

    private static final Duration LOOK_EVERY = Duration.ofMillis(50);

    private final ScheduledExecutorService networkThreads;
    private final Duration queueTimeout;
    private final FairQueue queue;
    private ConcurrencyLimit limit =
            ConcurrencyLimit.forCores(Runtime.getRuntime().availableProcessors());
    private boolean watching;
    private boolean closed;
    private long shed;

    public LoadShedder(ScheduledExecutorService networkThreads, int maxWaiting, Duration queueTimeout) {
        this.networkThreads = networkThreads;
        this.queueTimeout = queueTimeout;
        this.queue = new FairQueue(limit.value(), limit.minimum(), maxWaiting);
    }

    /** Blocks until the request may run, or throws the error to answer it with. */
    public Place admit(Flow flow, Transfer transfer) {
        var ticket = new Ticket(flow, transfer);
        enter(ticket);
        try {
            var _ = ticket.decided.await(queueTimeout.toNanos(), TimeUnit.NANOSECONDS);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
        requireAdmitted(ticket);
        return () -> leave(ticket);
    }

    public synchronized Status status() {
        return new Status(limit.value(), queue.waiting(), shed);
    }

    /** Refuses the requests that wait, and all later ones. */
    @Override
    public synchronized void close() {
        closed = true;
        queue.removeWaiting();
    }

    private synchronized void enter(Ticket ticket) {
        if (closed || !queue.offer(ticket)) throw refusal("too many requests like this one are waiting");
        if (!watching && queue.size() > limit.minimum()) {
            watching = true;
            scheduleLook();
        }
    }

    private synchronized void requireAdmitted(Ticket ticket) {
        if (ticket.state == Ticket.State.RUNNING || ticket.state == Ticket.State.STALLED) return;
        queue.remove(ticket);
        throw refusal("this request's turn did not come in " + queueTimeout.toSeconds() + " s");
    }

    private synchronized void leave(Ticket ticket) {
        queue.remove(ticket);
    }

    private S3Exception refusal(String cause) {
        if (closed) return S3Error.SERVICE_UNAVAILABLE.exception("This node is stopping.");
        shed++;
        return S3Error.SLOW_DOWN.exception(
                "This node is overloaded: " + cause + ". Send fewer requests at once, and try again.");
    }

    /** The look passes through a network thread and a virtual thread as a request does, so its lateness is theirs. */
    private void scheduleLook() {
        long dueNanos = System.nanoTime() + LOOK_EVERY.toNanos();
        Runnable look = () -> look(Duration.ofNanos(System.nanoTime() - dueNanos));
        try {
            var _ = networkThreads.schedule(
                    () -> Thread.startVirtualThread(look), LOOK_EVERY.toNanos(), TimeUnit.NANOSECONDS);
        } catch (RejectedExecutionException _) {
            // The network threads have stopped, and the connections with them.
        }
    }

    private synchronized void look(Duration delay) {
        queue.recountStalled();
        // With so few requests none has to wait, and a node that is not flooded pays for no timer.
        watching = !closed && queue.size() > limit.minimum();
        limit = watching ? limit.after(delay, queue.running(), queue.waiting() > 0) : limit.reset();
        queue.setLimit(limit.value());
        if (watching) scheduleLook();
    }
}
