package io.rackweave.server.audit;

import io.rackweave.chunkstore.FileAccess;
import io.rackweave.config.AuditConfig;
import io.rackweave.config.NodeId;
import io.rackweave.s3.ServedRequest;
import io.rackweave.server.admin.AdminCall;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.time.InstantSource;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Function;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Takes calls without ever making one wait, and writes them from a thread of its own. A line that finds no room, in
 * memory or on the disk, is counted, and the count is written in its place.
 */
public final class AuditLog implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(AuditLog.class);
    private static final long MAX_WAITING_BYTES = 16 << 20;
    private static final int MAX_BATCH_BYTES = 1 << 20;

    /** Lines gather for this long, so that many share a sync. */
    private static final Duration LINGER = Duration.ofMillis(200);

    private static final Duration STOP_PATIENCE = Duration.ofSeconds(3);

    /** Wakes the writer, and is no line. */
    private static final byte[] NUDGE = {};

    private final AuditConfig config;
    private final Path directory;
    private final AuditLines lines;
    private final AuditFiles files;
    private final InstantSource clock;
    private final BlockingQueue<byte[]> waiting = new LinkedBlockingQueue<>();
    private final AtomicLong waitingBytes = new AtomicLong();
    private final AtomicLong written = new AtomicLong();
    private final AtomicLong lost = new AtomicLong();
    private final CountDownLatch closing = new CountDownLatch(1);
    private final Thread writer;
    private long lostOnRecord;
    private boolean failing;

    /** Fails if the directory cannot be written, since the operator would believe that calls are recorded. */
    public AuditLog(AuditConfig config, NodeId node, InstantSource clock, Function<Path, FileAccess.Space> space)
            throws IOException {
        this.config = config;
        this.clock = clock;
        directory = config.directory().resolve(node.value());
        lines = new AuditLines(node.value());
        files = new AuditFiles(directory, config, space);
        // Not virtual: a hung disk would keep a carrier from the requests.
        writer = Thread.ofPlatform().daemon().name(node + "-audit").start(this::writeUntilClosed);
    }

    public void record(ServedRequest request) {
        if (isWanted(request.method(), request.error() == null)) {
            add(lines.of(clock.instant(), request));
        }
    }

    /** Leaves out what machines ask all day: health checks, scrapes and the console's pages, unless they were refused. */
    public void record(AdminCall call) {
        boolean refused = call.status() / 100 == 4;
        boolean routine = call.method().equals("GET") && !call.path().startsWith("/admin/") && !refused;
        if (!routine && isWanted(call.method(), call.status() < 400)) {
            add(lines.of(clock.instant(), call));
        }
    }

    private boolean isWanted(String method, boolean succeeded) {
        return config.reads() || !succeeded || !(method.equals("GET") || method.equals("HEAD"));
    }

    private void add(byte[] line) {
        if (waitingBytes.addAndGet(line.length) <= MAX_WAITING_BYTES) {
            waiting.add(line);
        } else {
            waitingBytes.addAndGet(-line.length);
            lost.incrementAndGet();
        }
    }

    public long written() {
        return written.get();
    }

    public long lost() {
        return lost.get();
    }

    private void writeUntilClosed() {
        try (files) {
            while (closing.getCount() > 0) {
                byte[] first = waiting.take();
                var _ = closing.await(LINGER.toMillis(), TimeUnit.MILLISECONDS);
                writeFrom(first);
            }
            writeFrom(NUDGE);
        } catch (IOException | InterruptedException e) {
            LOG.warn("The audit log in {} did not close cleanly", directory, e);
        }
    }

    private void writeFrom(byte[] first) {
        long batchBytes = Math.min(MAX_BATCH_BYTES, config.fileSize().bytes() / 4);
        var batch = new ByteArrayOutputStream();
        int count = 0;
        for (byte[] line = first; line != null; line = waiting.poll()) {
            waitingBytes.addAndGet(-line.length);
            batch.writeBytes(line);
            count += line.length == 0 ? 0 : 1;
            if (batch.size() >= batchBytes) {
                write(batch, count);
                batch.reset();
                count = 0;
            }
        }
        write(batch, count);
    }

    private void write(ByteArrayOutputStream batch, int count) {
        long gap = lost.get() - lostOnRecord;
        if (gap > 0) {
            batch.writeBytes(lines.gap(clock.instant(), gap));
        }
        if (batch.size() == 0) {
            return;
        }
        try {
            files.append(batch.toByteArray());
            written.addAndGet(count);
            lostOnRecord += gap;
            if (gap > 0) {
                LOG.warn(
                        "The audit log in {} lacks {} calls. {}",
                        directory,
                        gap,
                        failing ? "It is being written again." : "Its disk is too slow for them.");
            }
            failing = false;
        } catch (IOException | RuntimeException e) {
            lost.addAndGet(count);
            if (!failing) {
                LOG.error(
                        "The audit log in {} cannot be written, so calls are served without a record: {}",
                        directory,
                        e.toString());
            }
            failing = true;
        }
    }

    /** Writes what is waiting. */
    @Override
    public void close() throws InterruptedException {
        closing.countDown();
        waiting.add(NUDGE);
        if (!writer.join(STOP_PATIENCE)) {
            LOG.warn("The disk of the audit log in {} hangs, and its last lines are lost", directory);
        }
    }
}
