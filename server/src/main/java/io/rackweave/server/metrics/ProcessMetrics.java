package io.rackweave.server.metrics;

import com.sun.management.UnixOperatingSystemMXBean;
import io.netty.buffer.ByteBufAllocator;
import io.netty.buffer.ByteBufAllocatorMetricProvider;
import io.netty.util.internal.PlatformDependent;
import io.rackweave.stripes.BufferBudget;
import java.lang.management.ManagementFactory;

/** The memory, processor time and file handles of the JVM, under the names that other programs use where there are any. */
public record ProcessMetrics(ByteBufAllocator allocator, BufferBudget readBuffers, BufferBudget writeBuffers)
        implements Scrape.Source {
    @Override
    public void addTo(Scrape scrape) {
        scrape.gauge("process_start_time_seconds", "When the JVM started.")
                .add(ManagementFactory.getRuntimeMXBean().getStartTime() / 1e3);
        if (ManagementFactory.getOperatingSystemMXBean() instanceof UnixOperatingSystemMXBean system) {
            scrape.counter("process_cpu_seconds", "Processor time used.")
                    .add(Math.max(0, system.getProcessCpuTime()) / 1e9);
            scrape.gauge("process_open_fds", "Open files and sockets.").add(system.getOpenFileDescriptorCount());
            scrape.gauge("process_max_fds", "The limit on open files.").add(system.getMaxFileDescriptorCount());
        }
        var collecting = scrape.counter("rackweave_gc_seconds", "Time spent in garbage collection.");
        ManagementFactory.getGarbageCollectorMXBeans()
                .forEach(gc -> collecting.add(Math.max(0, gc.getCollectionTime()) / 1e3, "gc", gc.getName()));
        addMemory(scrape);
    }

    private void addMemory(Scrape scrape) {
        var used = scrape.gauge("rackweave_memory_used_bytes", "The heap in use, and what the buffer pool has taken.");
        var most = scrape.gauge("rackweave_memory_max_bytes", "The limits of the heap and of direct memory.");
        Runtime runtime = Runtime.getRuntime();
        used.add(runtime.totalMemory() - runtime.freeMemory(), "area", "heap");
        most.add(runtime.maxMemory(), "area", "heap");
        if (allocator instanceof ByteBufAllocatorMetricProvider pool) {
            used.add(pool.metric().usedDirectMemory(), "area", "direct");
            most.add(PlatformDependent.maxDirectMemory(), "area", "direct");
        }
        var buffers = scrape.gauge(
                "rackweave_buffers_used_ratio", "The share of a budget that requests hold. At 1 they queue.");
        buffers.add(readBuffers.shareInUse(), "budget", "read");
        buffers.add(writeBuffers.shareInUse(), "budget", "write");
    }
}
