package io.rackweave.benchmarks.updates;

import io.rackweave.config.TextFiles;
import java.io.BufferedReader;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Random;

/** A stream of updates to a volume that is cut into chunks of 1 MiB, k to a stripe. */
@FunctionalInterface
interface Workload {
    int CHUNK_BYTES = 1 << 20;
    int REQUESTS = 200_000;
    /** The paper measures locality over this many requests. */
    int WINDOW = 1000;

    int VOLUME_STRIPES = 10_000;

    /** Hears of each update. Two updates are either the same range, or do not overlap. */
    @FunctionalInterface
    interface Sink {
        void update(long stripe, int chunk, int offset, int length);
    }

    void replay(int k, Sink sink) throws IOException;

    /**
     * Every window updates whole chunks, as the paper's model does, evenly over stripes of its own. The paper gives no
     * more than their number, so none is assumed to be hot for longer than a window.
     *
     * @param locality requests per stripe in a window
     */
    static Workload withLocality(double locality, long seed) {
        return (k, sink) -> {
            var random = new Random(seed);
            for (int window = 0; window < REQUESTS / WINDOW; window++) {
                int count = (int) (WINDOW / locality + random.nextDouble());
                long[] stripes =
                        random.longs(0, VOLUME_STRIPES).distinct().limit(count).toArray();
                for (int request = 0; request < WINDOW; request++) {
                    sink.update(stripes[random.nextInt(count)], random.nextInt(k), 0, CHUNK_BYTES);
                }
            }
        };
    }

    /** No byte is written twice, and no two writes to a stripe line up: the worst case for a log. */
    static Workload withoutRepeats() {
        return (k, sink) -> {
            for (int request = 0; request < REQUESTS; request++) {
                sink.update(request / 100, request % k, request % 100 * 4096, 4096);
            }
        };
    }

    /** Stripes in which the same few chunks are updated again and again: what grouping is for. */
    static Workload withHotChunks(int hotChunks, long seed) {
        return (k, sink) -> {
            var random = new Random(seed);
            for (int request = 0; request < REQUESTS; request++) {
                int stripe = request / 20 % 200;
                int[] hot = new Random(seed + stripe * 7919L)
                        .ints(0, k)
                        .distinct()
                        .limit(hotChunks)
                        .toArray();
                sink.update(stripe, hot[random.nextInt(hotChunks)], 0, CHUNK_BYTES);
            }
        };
    }

    /** An MSR Cambridge trace: Timestamp,Hostname,DiskNumber,Type,Offset,Size,ResponseTime. Writes dirty whole chunks. */
    static Workload ofTrace(Path file) {
        return (k, sink) -> {
            try (BufferedReader lines = TextFiles.open(file)) {
                int number = 0;
                for (String line = lines.readLine(); line != null; line = lines.readLine()) {
                    number++;
                    String[] fields = line.replace("\"", "").strip().split("\\s*[,;\t]\\s*", -1);
                    if (String.join("", fields).isEmpty() || fields[0].equalsIgnoreCase("Timestamp")) {
                        continue;
                    }
                    if (fields.length < 6
                            || !fields[3].matches("(?i)read|write")
                            || !(fields[4] + " " + fields[5]).matches("\\d{1,18} \\d{1,10}")) {
                        throw new IOException(
                                file + ", line " + number
                                        + ": expected Timestamp,Hostname,DiskNumber,Read or Write,Offset,Size, with the last two in whole bytes");
                    }
                    long offset = Long.parseLong(fields[4]);
                    long end = fields[3].equalsIgnoreCase("write") ? offset + Long.parseLong(fields[5]) : offset;
                    for (long at = offset; at < end; at = (at / CHUNK_BYTES + 1) * CHUNK_BYTES) {
                        sink.update(at / CHUNK_BYTES / k, (int) (at / CHUNK_BYTES % k), 0, CHUNK_BYTES);
                    }
                }
            }
        };
    }
}
