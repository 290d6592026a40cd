package io.rackweave.benchmarks.bounds;

import static io.rackweave.benchmarks.bounds.SmallHeaps.BUCKET;

import io.rackweave.testing.LeanRequest;
import io.rackweave.testing.LeanS3;
import io.rackweave.testing.NodeProcess;
import io.rackweave.testing.Poll;
import io.rackweave.testing.ProcessCluster;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.Stream;

/**
 * {@code many-appends [APPENDS [BYTES]]}: by default 100,000 appends of 1,024 bytes to one object. Once the cluster is
 * quiet, its read speed is compared with that of the same bytes uploaded whole.
 */
public final class ManyAppends {
    private static final String APPENDED = BUCKET + "/appended";
    private static final String WHOLE = BUCKET + "/whole";
    private static final int READS = 9;
    private static final double MINIMUM_RATIO = 0.5;

    /** Longer than the pauses between the rounds of any background work. */
    private static final Duration QUIET_FOR = Duration.ofSeconds(20);

    private ManyAppends() {}

    public static void main(String[] arguments) {
        boolean wellFormed =
                arguments.length <= 2 && Stream.of(arguments).allMatch(number -> number.matches("[1-9][0-9]{0,8}"));
        int appends = wellFormed && arguments.length > 0 ? Integer.parseInt(arguments[0]) : 100_000;
        int size = wellFormed && arguments.length > 1 ? Integer.parseInt(arguments[1]) : 1024;
        if (!wellFormed || (long) appends * size > 1 << 30) {
            System.err.println("Usage: many-appends [APPENDS [BYTES]], positive whole numbers that make at most 1 GiB");
            System.exit(2);
        }
        byte[] bytes = new byte[appends * size];
        new SplittableRandom(1).nextBytes(bytes);
        var card = new Scorecard(appends + " appends of " + size + " bytes");
        var answers = new Answers();
        try (ProcessCluster cluster = ProcessCluster.start(SmallHeaps.spec());
                LeanS3 s3 = cluster.leader().leanS3(SmallHeaps.TIMEOUT)) {
            answers.require(s3, LeanRequest.of("PUT", BUCKET));
            answers.require(s3, LeanRequest.put(WHOLE, bytes));
            card.note("Time for the appends", append(s3, answers, bytes, size));
            card.note("Then until the cluster was quiet", awaitQuiet(cluster));
            compareReads(s3, bytes, card);
        } catch (IOException | RuntimeException e) {
            card.endedEarly(e);
        }
        card.check("Answers", answers, "200 or SlowDown", answers.areAllSuccessOrSlowDown());
        System.exit(card.print() ? 0 : 1);
    }

    /** Each append names the size that the one before left, so none can overlap another. */
    private static Duration append(LeanS3 s3, Answers answers, byte[] bytes, int size) throws IOException {
        long start = System.nanoTime();
        for (int done = 0; done < bytes.length / size; ) {
            int offset = done * size;
            answers.require(s3, LeanRequest.append(APPENDED, offset, Arrays.copyOfRange(bytes, offset, offset + size)));
            if (++done % 5000 == 0)
                System.out.println(done + " appends after " + Poll.since(start).toSeconds() + " s");
        }
        return Poll.since(start);
    }

    /** Quiet is an empty log, and no chunk file coming or going. No job is asked for. Returns when that began. */
    private static Duration awaitQuiet(ProcessCluster cluster) {
        long start = System.nanoTime();
        long changed = start;
        List<List<Path>> files = List.of();
        while (Poll.since(changed).compareTo(QUIET_FOR) < 0) {
            if (Poll.since(start).toMinutes() >= 15)
                throw new IllegalStateException("The cluster is not quiet after 15 minutes");
            LockSupport.parkNanos(Duration.ofSeconds(1).toNanos());
            List<List<Path>> now =
                    cluster.nodes().stream().map(NodeProcess::chunkFiles).toList();
            long pending = cluster.leader()
                    .admin()
                    .status()
                    .required("pendingLogBytes")
                    .asLong();
            if (pending > 0 || !now.equals(files)) changed = System.nanoTime();
            files = now;
        }
        return Duration.ofNanos(changed - start);
    }

    /** The two take turns, so that warming up and other work on the machine touch both alike. */
    private static void compareReads(LeanS3 s3, byte[] bytes, Scorecard card) throws IOException {
        double[] appended = new double[READS];
        double[] whole = new double[READS];
        for (int round = 0; round < READS; round++) {
            appended[round] = mibPerSecond(s3, APPENDED, bytes);
            whole[round] = mibPerSecond(s3, WHOLE, bytes);
        }
        Arrays.sort(appended);
        Arrays.sort(whole);
        card.note("Median GET of the appended object, MiB/s", appended[READS / 2]);
        card.note("Of the same bytes uploaded whole, MiB/s", whole[READS / 2]);
        double ratio = appended[READS / 2] / whole[READS / 2];
        card.check("Their ratio", ratio, "at least " + MINIMUM_RATIO, ratio >= MINIMUM_RATIO);
    }

    private static double mibPerSecond(LeanS3 s3, String path, byte[] bytes) throws IOException {
        long start = System.nanoTime();
        byte[] read = LeanRequest.of("GET", path).require(s3).body();
        double seconds = Poll.since(start).toNanos() / 1e9;
        int differs = Arrays.mismatch(bytes, read);
        if (differs >= 0) throw new IOException(path + " differs at byte " + differs);
        return bytes.length / seconds / (1 << 20);
    }
}
