package io.rackweave.s3.load;

import io.rackweave.s3.load.Ticket.State;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.Map;
import java.util.SequencedSet;
import java.util.Set;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Shares a limit on running requests between flows. It has no clock and never blocks. Not thread-safe.
 *
 * <p>A free place goes to the user who has the fewest, and among that user's flows to the one that has the fewest.
 * A flood's requests may hold their places for seconds, though. So a flow with less than an equal share need not wait
 * for one: it takes a place from a small reserve above the limit.
 */
final class FairQueue {
    private final int maxWaiting;
    /** From this many requests on, only flows with less than an equal share of them may add more. */
    private final int crowded;

    private final int reserve;
    private final Consumer<Ticket> wake;
    /** Only flows in which a request waits. The one that was served longest ago comes first. */
    private final Map<Flow, SequencedSet<Ticket>> lines = new LinkedHashMap<>();

    private final Set<Ticket> admitted = new LinkedHashSet<>();
    private final Map<Flow, Integer> sizeByFlow = new HashMap<>();
    private final Map<Flow, Integer> runningByFlow = new HashMap<>();
    private final Map<String, Integer> runningByUser = new HashMap<>();
    private int limit;
    private int running;
    private int inReserve;
    private int waiting;

    /**
     * @param reserve the number of places above the limit for flows with less than their share, and also that of the
     *     long transfers that are not counted
     * @param maxRequests what the server has in flight at most. No flood may take all of that, or others could not
     *     even get here.
     * @param wake hears of each ticket whose wait has ended without its own doing
     */
    FairQueue(int limit, int reserve, int maxRequests, Consumer<Ticket> wake) {
        this.wake = wake;
        this.limit = limit;
        this.reserve = reserve;
        this.maxWaiting = maxRequests / 2;
        this.crowded = maxRequests - maxRequests / 16;
    }

    /** Admits it, or lets it wait. False if the queue is full and its flow already has an equal share of that. */
    boolean offer(Ticket ticket) {
        SequencedSet<Ticket> line = lines.get(ticket.flow);
        if (line != null && waiting >= maxWaiting && line.size() >= maxWaiting / lines.size()) return false;
        Integer own = sizeByFlow.get(ticket.flow);
        if (own != null && size() >= crowded && own >= crowded / sizeByFlow.size()) return false;
        sizeByFlow.merge(ticket.flow, 1, FairQueue::sumOrAbsent);
        if (line == null && hasPlaceFor(ticket.flow)) {
            admit(ticket);
        } else {
            lines.computeIfAbsent(ticket.flow, _ -> new LinkedHashSet<>()).add(ticket);
            waiting++;
        }
        return true;
    }

    /** For a request that has ended, or has given up waiting. */
    void remove(Ticket ticket) {
        if (ticket.state == State.ENDED) return;
        sizeByFlow.merge(ticket.flow, -1, FairQueue::sumOrAbsent);
        if (ticket.state == State.WAITING) leaveLine(ticket);
        if (ticket.state == State.RUNNING) uncount(ticket);
        admitted.remove(ticket);
        ticket.state = State.ENDED;
        admitWaiting();
    }

    void removeWaiting() {
        while (!lines.isEmpty()) {
            Ticket first = lines.values().iterator().next().getFirst();
            remove(first);
            wake.accept(first);
        }
    }

    /**
     * Sets a new limit. It stops counting the requests whose clients have been slow since the last call, and counts
     * again those that have moved on. These never wait a second time: they may hold buffers that others need.
     *
     * <p>Some long transfers are not counted either. They yield at every buffer, so they delay others little, and they
     * may hold their places for longer than others can wait.
     */
    void recount(int newLimit) {
        limit = newLimit;
        int longTransfers = 0;
        for (Ticket ticket : admitted) {
            boolean exempt = ticket.stalledSinceLastLook() || (ticket.isLongTransfer() && ++longTransfers <= reserve);
            if (exempt && ticket.state == State.RUNNING) uncount(ticket);
            else if (!exempt && ticket.state == State.UNCOUNTED) count(ticket);
        }
        admitWaiting();
    }

    int running() {
        return running;
    }

    int waiting() {
        return waiting;
    }

    int size() {
        return admitted.size() + waiting;
    }

    private void admitWaiting() {
        for (Ticket next = neediest(); next != null; next = neediest()) {
            leaveLine(next);
            // To the back, so that flows with equally few places take turns.
            SequencedSet<Ticket> rest = lines.remove(next.flow);
            if (rest != null) lines.put(next.flow, rest);
            admit(next);
            wake.accept(next);
        }
    }

    private @Nullable Ticket neediest() {
        Ticket best = null;
        for (var line : lines.entrySet()) {
            Flow flow = line.getKey();
            if (hasPlaceFor(flow) && (best == null || hasFewer(flow, best.flow)))
                best = line.getValue().getFirst();
        }
        return best;
    }

    private boolean hasFewer(Flow flow, Flow other) {
        int byUser = runningByUser.getOrDefault(flow.user(), 0) - runningByUser.getOrDefault(other.user(), 0);
        return byUser != 0 ? byUser < 0 : runningOf(flow) < runningOf(other);
    }

    private boolean hasPlaceFor(Flow flow) {
        if (running < limit) return true;
        int own = runningOf(flow);
        return inReserve < reserve && (own == 0 || own < limit / runningByFlow.size());
    }

    private int runningOf(Flow flow) {
        return runningByFlow.getOrDefault(flow, 0);
    }

    private void leaveLine(Ticket ticket) {
        lines.computeIfPresent(ticket.flow, (_, line) -> line.remove(ticket) && line.isEmpty() ? null : line);
        waiting--;
    }

    private void admit(Ticket ticket) {
        ticket.inReserve = running >= limit;
        if (ticket.inReserve) inReserve++;
        admitted.add(ticket);
        count(ticket);
    }

    private void count(Ticket ticket) {
        ticket.state = State.RUNNING;
        add(ticket.flow, 1);
    }

    private void uncount(Ticket ticket) {
        ticket.state = State.UNCOUNTED;
        if (ticket.inReserve) inReserve--;
        ticket.inReserve = false;
        add(ticket.flow, -1);
    }

    private void add(Flow flow, int change) {
        running += change;
        runningByFlow.merge(flow, change, FairQueue::sumOrAbsent);
        runningByUser.merge(flow.user(), change, FairQueue::sumOrAbsent);
    }

    private static @Nullable Integer sumOrAbsent(Integer count, Integer change) {
        return count + change == 0 ? null : count + change;
    }
}
