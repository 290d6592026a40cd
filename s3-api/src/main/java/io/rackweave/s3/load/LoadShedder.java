package io.rackweave.s3.load;

import static io.rackweave.s3.load.ConcurrencyLimit.LOOK_EVERY;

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

    private final ScheduledExecutorService networkThreads;
    private final Duration queueTimeout;
    private final FairQueue queue;
    /** It holds for as long as no more requests are in flight than it allows, so that so many never wait. */
    private final ConcurrencyLimit initial =
            ConcurrencyLimit.forCores(Runtime.getRuntime().availableProcessors());

    private ConcurrencyLimit limit = initial;
    private boolean watching;
    private boolean closed;
    private long shed;

    public LoadShedder(ScheduledExecutorService networkThreads, int maxRequests, Duration queueTimeout) {
        this.networkThreads = networkThreads;
        this.queueTimeout = queueTimeout;
        this.queue = new FairQueue(initial.value(), initial.value(), maxRequests, this::wake);
    }

    /** Blocks until the request may run, or throws the error to answer it with. */
    public Place admit(Flow flow, Transfer transfer) {
        var ticket = new Ticket(flow, transfer);
        if (!enter(ticket)) awaitTurn(ticket);
        return () -> leave(ticket);
    }

    /** To be called when a request that was admitted has been refused for overload after all. */
    public synchronized void holdBack() {
        if (watching) limit = limit.held();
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

    /** False if it has to wait. */
    private synchronized boolean enter(Ticket ticket) {
        if (closed || !queue.offer(ticket)) throw refusal("too many requests like this one are in flight");
        if (!watching && queue.size() > initial.value()) {
            watching = true;
            scheduleLook();
        }
        return ticket.isAdmitted();
    }

    private void awaitTurn(Ticket ticket) {
        try {
            var _ = ticket.turn.await(queueTimeout.toNanos(), TimeUnit.NANOSECONDS);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
        requireAdmitted(ticket);
    }

    /**
     * A virtual thread that another one wakes runs on the same carrier, ahead of all that other threads have woken. If
     * each request woke the next, a flood would keep the carriers to itself, so a network thread does the waking.
     */
    private void wake(Ticket ticket) {
        try {
            networkThreads.execute(ticket.turn::countDown);
        } catch (RejectedExecutionException _) {
            ticket.turn.countDown();
        }
    }

    private synchronized void requireAdmitted(Ticket ticket) {
        if (ticket.isAdmitted()) return;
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
        // With so few requests none has to wait, and a node that is not flooded pays for no timer.
        watching = !closed && queue.size() > initial.value();
        limit = watching ? limit.after(delay, queue.running(), queue.waiting() > 0) : initial;
        queue.recount(limit.value());
        if (watching) scheduleLook();
    }
}
