package io.rackweave.transport;

import java.io.Closeable;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import java.util.function.Supplier;

/** A TCP relay on loopback that stands for one node's way to another, so that a test can break it. */
public final class Relay implements AutoCloseable {
    public enum State {
        OPEN,
        FROZEN,
        CUT
    }

    private final ServerSocket listener = new ServerSocket(0, 50, InetAddress.getLoopbackAddress());
    private final Supplier<InetSocketAddress> target;
    private final Set<Socket> sockets = ConcurrentHashMap.newKeySet();
    private final AtomicInteger accepted = new AtomicInteger();
    private State state;
    private volatile Consumer<ByteBuffer> tap = _ -> {};

    public Relay(Supplier<InetSocketAddress> target, State state) throws IOException {
        this.target = target;
        this.state = state;
        Thread.startVirtualThread(this::acceptAll);
    }

    public InetSocketAddress address() {
        return (InetSocketAddress) listener.getLocalSocketAddress();
    }

    int connectionsSoFar() {
        return accepted.get();
    }

    int openConnections() {
        return sockets.size() / 2;
    }

    /** Sees, and may change, the bytes that pass either way. */
    public void tap(Consumer<ByteBuffer> tap) {
        this.tap = tap;
    }

    public synchronized void set(State state) {
        this.state = state;
        if (state == State.CUT) sockets.forEach(this::drop);
        notifyAll();
    }

    @Override
    public void close() {
        set(State.CUT);
        drop(listener);
    }

    private void acceptAll() {
        while (!listener.isClosed()) {
            try {
                Socket caller = listener.accept();
                accepted.incrementAndGet();
                Thread.startVirtualThread(() -> connect(caller));
            } catch (IOException e) {
                drop(listener);
            }
        }
    }

    private void connect(Socket caller) {
        var callee = new Socket();
        sockets.addAll(List.of(caller, callee));
        try {
            awaitOpen();
            callee.connect(target.get());
            Thread.startVirtualThread(() -> pump(callee, caller));
            pump(caller, callee);
        } catch (IOException | InterruptedException e) {
            drop(caller);
            drop(callee);
        }
    }

    private void pump(Socket from, Socket to) {
        byte[] bytes = new byte[32 << 10];
        try {
            to.setTcpNoDelay(true);
            // Else the kernel would take megabytes for a frozen link.
            from.setReceiveBufferSize(256 << 10);
            while (true) {
                int count = from.getInputStream().read(bytes);
                awaitOpen();
                if (count < 0) break;
                tap.accept(ByteBuffer.wrap(bytes, 0, count));
                to.getOutputStream().write(bytes, 0, count);
            }
        } catch (IOException | InterruptedException e) {
            // One side is gone, and the other follows below.
        }
        drop(from);
        drop(to);
    }

    private synchronized void awaitOpen() throws IOException, InterruptedException {
        while (state == State.FROZEN) wait();
        if (state == State.CUT) throw new IOException("the link is cut");
    }

    private void drop(Closeable socket) {
        if (socket instanceof Socket known) sockets.remove(known);
        try {
            socket.close();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
