package io.rackweave.transport;

import io.rackweave.config.NodeId;
import io.rackweave.transport.PeerException.Kind;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/** The calls and streams under way at one end of a connection. Only the end that dialled starts them. */
final class Session {
    /** Takes over a frame that starts a call or stream. */
    @FunctionalInterface
    interface Acceptor {
        void accept(Session session, Frame opening);
    }

    private final NodeId peer;
    private final Link link;
    private final @Nullable Acceptor acceptor;
    private final Map<Long, Exchange> exchanges = new ConcurrentHashMap<>();
    private final AtomicLong lastId = new AtomicLong();
    private volatile @Nullable String closedBecause;

    Session(NodeId peer, Link link, @Nullable Acceptor acceptor) {
        this.peer = peer;
        this.link = link;
        this.acceptor = acceptor;
    }

    NodeId peer() {
        return peer;
    }

    Link link() {
        return link;
    }

    long nextId() {
        return lastId.incrementAndGet();
    }

    boolean isIdle() {
        return exchanges.isEmpty();
    }

    /** False, with the exchange aborted, if the session has closed. */
    boolean add(long id, Exchange exchange) {
        exchanges.put(id, exchange);
        String reason = closedBecause;
        if (reason != null) abort(id, reason);
        return reason == null;
    }

    /** True for the one caller that ended the exchange. */
    boolean remove(long id) {
        return exchanges.remove(id) != null;
    }

    /** Sends the first frame of an exchange, or aborts it. */
    void start(Exchange exchange, Frame opening) {
        String fault =
                Frame.sizeFault(opening.message().length, opening.payload().readableBytes());
        if (fault != null) {
            opening.release();
            exchange.abort(new PeerException(peer, Kind.FAILED, fault));
        } else if (!add(opening.id(), exchange)) {
            opening.release();
        } else if (!link.send(opening)) {
            abort(opening.id(), "too many bytes already wait to be sent to it");
        }
    }

    /** Gives up an exchange that this end started, unless it has ended. */
    void cancel(long id, Purpose purpose) {
        if (remove(id) && !link.withdraw(id)) link.send(Frame.signal(Frame.Type.CANCEL, purpose, id, 0));
    }

    void receive(Frame frame) {
        if (frame.type().opens() && acceptor != null) {
            acceptor.accept(this, frame);
            return;
        }
        Exchange exchange = exchanges.get(frame.id());
        if (exchange != null) exchange.accept(frame);
        else frame.release();
        // Also when the handler has finished: its reply may still be waiting for the socket.
        if (frame.type() == Frame.Type.CANCEL) link.withdraw(frame.id());
    }

    void close(String reason) {
        closedBecause = reason;
        for (long id : exchanges.keySet()) abort(id, reason);
    }

    private void abort(long id, String reason) {
        Exchange exchange = exchanges.remove(id);
        if (exchange != null) exchange.abort(new PeerException(peer, Kind.UNREACHABLE, reason));
    }
}
