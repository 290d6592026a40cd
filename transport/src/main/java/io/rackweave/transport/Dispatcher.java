package io.rackweave.transport;

import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.TimeUnit;

/** Runs each request through its shortcut, or else its handler on a thread of its own, within each session's limits. */
final class Dispatcher {
    private static final long CLOSE_WAIT_MILLIS = 500;

    private record Registered(
            Method<?, ?> method, Frame.Type opening, Incoming.Service service, Incoming.Shortcut shortcut) {}

    private final Map<Integer, Registered> services = new ConcurrentHashMap<>();
    private final ExecutorService threads;

    private Dispatcher(ExecutorService threads) {
        this.threads = threads;
    }

    static Dispatcher onVirtualThreads() {
        return new Dispatcher(Executors.newThreadPerTaskExecutor(
                Thread.ofVirtual().name("peer-handler").factory()));
    }

    static Dispatcher onPlatformThreads() {
        return new Dispatcher(Executors.newCachedThreadPool(
                Thread.ofPlatform().name("urgent-handler").daemon().factory()));
    }

    void register(Method<?, ?> method, Frame.Type opening, Incoming.Service service, Incoming.Shortcut shortcut) {
        Registered taken =
                services.putIfAbsent(Frame.codeOf(method), new Registered(method, opening, service, shortcut));
        if (taken == null) return;
        throw new IllegalStateException(
                taken.method().name().equals(method.name())
                        ? method.name() + " is already served"
                        : method.name() + " and " + taken.method().name() + " hash alike; rename the newer one");
    }

    List<NettyTransport.Served> served() {
        return services.values().stream()
                .map(registered ->
                        new NettyTransport.Served(registered.method(), registered.opening() == Frame.Type.OPEN))
                .toList();
    }

    /** For one session: the limits are its own. */
    Session.Acceptor acceptor(int maxHandlers, long maxHeldBytes) {
        return new Admission(maxHandlers, maxHeldBytes);
    }

    /** Gives running handlers a moment to return, since what they use is usually closed next. */
    void close() {
        threads.shutdown();
        try {
            threads.awaitTermination(CLOSE_WAIT_MILLIS, TimeUnit.MILLISECONDS);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }

    private final class Admission implements Session.Acceptor {
        private final int maxHandlers;
        private final long maxHeldBytes;
        private int handlers;
        private long heldBytes;

        Admission(int maxHandlers, long maxHeldBytes) {
            this.maxHandlers = maxHandlers;
            this.maxHeldBytes = maxHeldBytes;
        }

        @Override
        public void accept(Session session, Frame request) {
            Registered registered = services.get(request.method());
            long weight = request.weight();
            if (registered == null || registered.opening() != request.type()) {
                refuse(session, request, "no handler for it");
            } else if (!enter(weight)) {
                refuse(session, request, "too many requests from this node are already running");
            } else {
                start(session, request, registered, weight);
            }
        }

        private void start(Session session, Frame request, Registered registered, long weight) {
            var incoming = new Incoming(session, request);
            session.add(request.id(), incoming);
            var started =
                    threads.isShutdown() || session.link().isBehind() ? null : incoming.attempt(registered.shortcut());
            if (started != null) {
                var _ = started.whenComplete((_, _) -> finish(incoming, (_, _, _) -> Futures.await(started), weight));
                return;
            }
            try {
                threads.execute(() -> finish(incoming, incoming.unlessAbandoned(registered.service()), weight));
            } catch (RejectedExecutionException e) {
                leave(weight);
                session.remove(request.id());
                refuse(session, request, "the node is shutting down");
            }
        }

        private void finish(Incoming incoming, Incoming.Service service, long weight) {
            Frame last = incoming.run(service);
            // Before the answer, or a caller that keeps within the limit could be refused.
            leave(weight);
            incoming.answer(last);
        }

        private static void refuse(Session session, Frame request, String reason) {
            request.release();
            session.link().send(Frame.failure(request.purpose(), request.id(), Frame.FAILED, reason));
        }

        private synchronized boolean enter(long weight) {
            if (handlers >= maxHandlers || heldBytes >= maxHeldBytes) return false;
            handlers++;
            heldBytes += weight;
            return true;
        }

        private synchronized void leave(long weight) {
            handlers--;
            heldBytes -= weight;
        }
    }
}
