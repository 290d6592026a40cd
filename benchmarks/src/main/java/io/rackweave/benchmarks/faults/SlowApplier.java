package io.rackweave.benchmarks.faults;

import io.rackweave.metadata.raft.StateLogic;
import java.lang.reflect.InvocationHandler;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.lang.reflect.Proxy;
import java.time.Duration;
import java.util.Objects;
import java.util.concurrent.locks.LockSupport;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/**
 * Makes a voter's state lag behind its log: one command waits for the delay, and then commands run freely for as long.
 * If each of them waited, a slow leader would simply be an outage.
 */
final class SlowApplier implements InvocationHandler {
    private final StateLogic logic;
    private final LongSupplier delayMillis;
    private long freeUntil = System.nanoTime();

    private SlowApplier(StateLogic logic, LongSupplier delayMillis) {
        this.logic = logic;
        this.delayMillis = delayMillis;
    }

    /** A proxy, so that methods with a default reach the real logic too, whichever are added. */
    static StateLogic around(StateLogic logic, LongSupplier delayMillis) {
        return (StateLogic) Proxy.newProxyInstance(
                StateLogic.class.getClassLoader(),
                new Class<?>[] {StateLogic.class},
                new SlowApplier(logic, delayMillis));
    }

    @Override
    public @Nullable Object invoke(Object proxy, Method method, Object @Nullable [] arguments) throws Throwable {
        if (method.getName().equals("apply")) delay();
        try {
            return method.invoke(logic, arguments);
        } catch (InvocationTargetException e) {
            throw Objects.requireNonNull(e.getCause());
        }
    }

    private synchronized void delay() {
        long nanos = Duration.ofMillis(delayMillis.getAsLong()).toNanos();
        if (nanos == 0 || System.nanoTime() - freeUntil < 0) return;
        long end = System.nanoTime() + nanos;
        // A park may end early.
        while (end - System.nanoTime() > 0 && !Thread.currentThread().isInterrupted())
            LockSupport.parkNanos(end - System.nanoTime());
        freeUntil = System.nanoTime() + nanos;
    }
}
