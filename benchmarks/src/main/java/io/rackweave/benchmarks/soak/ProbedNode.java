package io.rackweave.benchmarks.soak;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.netty.buffer.PooledByteBufAllocator;
import io.netty.util.ResourceLeakDetector;
import io.rackweave.server.Main;
import io.rackweave.transport.BufferPool;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.io.UncheckedIOException;
import java.lang.management.ManagementFactory;
import java.lang.management.MemoryPoolMXBean;
import java.lang.management.MemoryType;

/** Takes the place of {@code rackweave node --config FILE --id ID}: the same node, which obeys orders on its input. */
public final class ProbedNode {
    /** Answered by a line of this word, the live heap, the direct memory of the pool, and how much of that is in use. */
    static final String MEASURE = "measure";

    /** Drops a buffer without releasing it. */
    static final String LEAK = "leak";

    private static final int LEAKED_BYTES = 1 << 20;

    private final PooledByteBufAllocator pool = BufferPool.SHARED;

    private ProbedNode() {}

    public static void main(String[] arguments) {
        if (ResourceLeakDetector.getLevel() != ResourceLeakDetector.Level.PARANOID) {
            throw new IllegalStateException("The leak detector is not paranoid");
        }
        Thread.ofPlatform().daemon().start(new ProbedNode()::obey);
        Main.main(arguments);
    }

    private void obey() {
        var orders = new BufferedReader(new InputStreamReader(System.in, UTF_8));
        try {
            for (String order = orders.readLine(); order != null; order = orders.readLine()) {
                if (order.equals(LEAK)) leak();
                else measure();
            }
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }

    private void measure() throws InterruptedException {
        // The detector learns of a lost buffer from a collection, and reports it at a later allocation.
        System.gc();
        long heap = ManagementFactory.getMemoryPoolMXBeans().stream()
                .filter(part -> part.getType() == MemoryType.HEAP)
                .map(MemoryPoolMXBean::getCollectionUsage)
                .mapToLong(usage -> usage.getUsed())
                .sum();
        Thread.sleep(500);
        pool.directBuffer(1).release();
        System.out.println(
                MEASURE + " " + heap + " " + pool.metric().usedDirectMemory() + " " + pool.pinnedDirectMemory());
    }

    private void leak() {
        pool.directBuffer(LEAKED_BYTES).writeZero(LEAKED_BYTES);
    }
}
