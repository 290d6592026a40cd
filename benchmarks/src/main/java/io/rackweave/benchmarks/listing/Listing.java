package io.rackweave.benchmarks.listing;

import io.rackweave.benchmarks.lab.Table;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Times a page of 1,000 entries in a bucket of a million keys against one of ten thousand, before and after 99% are
 * deleted. With the argument "versioned", the deletes leave delete markers.
 */
public final class Listing {
    static final int PAGE = 1000;

    private static final int FOLDERS = 2000;
    private static final int KEYS_A_FOLDER = 250;
    private static final int ONE_STAYS_IN = 50;
    private static final int WARM_UP_ROUNDS = 200;
    private static final int ROUNDS = 100;
    private static final int ROUNDS_AT_ONCE = 10;
    private static final Duration SETTLING = Duration.ofSeconds(20);

    private final Table table = new Table(
            "Of a million keys", "Delimiter", "ms", "ms with 10,000 keys", "Ratio", "Ratio in the catalog alone");
    private final BulkBucket small;
    private final BulkBucket large;

    private Listing(BulkBucket small, BulkBucket large) {
        this.small = small;
        this.large = large;
    }

    public static void main(String[] arguments) throws IOException, InterruptedException {
        boolean versioned = List.of(arguments).equals(List.of("versioned"));
        if (arguments.length > 0 && !versioned) throw new IllegalArgumentException("Usage: listing [versioned]");
        try (var small = new BulkBucket(versioned);
                var large = new BulkBucket(versioned)) {
            new Listing(small, large).run();
        }
    }

    /** The first half goes whole, as from a queue, and the second but for the keys that the small bucket has. */
    private void run() throws IOException, InterruptedException {
        small.put(half().filter(Listing::stays).mapToObj(Listing::key));
        large.put(Stream.concat(firstHalf(), half().mapToObj(Listing::key)));
        for (String delimiter : List.of("", "/")) time("", delimiter, WARM_UP_ROUNDS);
        System.out.println("The buckets are full.");
        Thread.sleep(SETTLING);
        compare("None deleted", ROUNDS);
        large.delete(Stream.concat(firstHalf(), half().filter(n -> !stays(n)).mapToObj(Listing::key)));
        compare("99% deleted, at once", ROUNDS_AT_ONCE);
        Thread.sleep(SETTLING);
        compare("99% deleted, " + SETTLING.toSeconds() + " s later", ROUNDS);
        table.print();
    }

    /** Of the first page and the last, which differ in what was deleted before them and when, the worse is reported. */
    private void compare(String label, int rounds) throws IOException, InterruptedException {
        for (String delimiter : List.of("", "/")) {
            int foldersInAPage = delimiter.isEmpty() ? PAGE * ONE_STAYS_IN / KEYS_A_FOLDER : PAGE;
            Timing first = time("", delimiter, rounds);
            Timing last = time(folder(FOLDERS - foldersInAPage), delimiter, rounds);
            Timing worse = first.ratio() > last.ratio() ? first : last;
            table.row(
                    label,
                    delimiter.isEmpty() ? "No" : "Yes",
                    worse.large(),
                    worse.small(),
                    worse.ratio(),
                    Math.max(first.catalogRatio(), last.catalogRatio()));
        }
    }

    private record Timing(double large, double small, double catalogRatio) {
        double ratio() {
            return large / small;
        }
    }

    /** The buckets take turns and the fastest round counts, so that whatever else the machine does matters least. */
    private Timing time(String after, String delimiter, int rounds) throws IOException, InterruptedException {
        double largeRequest = Double.MAX_VALUE;
        double smallRequest = Double.MAX_VALUE;
        double largeQuery = Double.MAX_VALUE;
        double smallQuery = Double.MAX_VALUE;
        for (int i = 0; i < rounds; i++) {
            largeRequest = Math.min(largeRequest, (double) large.timeRequest(after, delimiter));
            smallRequest = Math.min(smallRequest, (double) small.timeRequest(after, delimiter));
            largeQuery = Math.min(largeQuery, (double) large.timeQuery(after, delimiter));
            smallQuery = Math.min(smallQuery, (double) small.timeQuery(after, delimiter));
        }
        return new Timing(largeRequest / 1e6, smallRequest / 1e6, largeQuery / smallQuery);
    }

    private static IntStream half() {
        return IntStream.range(0, FOLDERS * KEYS_A_FOLDER);
    }

    private static Stream<String> firstHalf() {
        return half().mapToObj(n -> "a" + key(n));
    }

    private static boolean stays(int number) {
        return number % ONE_STAYS_IN == ONE_STAYS_IN / 2;
    }

    private static String key(int number) {
        return folder(number / KEYS_A_FOLDER) + "/object-" + (1000 + number % KEYS_A_FOLDER);
    }

    private static String folder(int number) {
        return "folder-" + (10_000 + number);
    }
}
