package io.rackweave.benchmarks.overload;

import io.rackweave.testing.LeanS3;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Collectors;

/** The outcomes of one group's requests, and how long each took. Thread-safe. */
final class Answers {
    /** Sends one request, and names its outcome. */
    @FunctionalInterface
    interface Request {
        String send() throws IOException;
    }

    private record Timing(long beganAfterNanos, long nanos) {}

    private final long originNanos = System.nanoTime();
    private final Map<String, List<Timing>> timingsByOutcome = new TreeMap<>();

    /** A refusal other than SlowDown keeps the start of its message, which says what went wrong. */
    static String outcome(LeanS3.Response response) {
        if (response.status() < 300 || response.outcome().endsWith("SlowDown")) return response.outcome();
        String message = String.join("", response.elements("Message")).replaceAll("\\b[a-c]?\\d+\\b", "N");
        return response.outcome() + ": " + message.substring(0, Math.min(120, message.length()));
    }

    void time(Request request) {
        long start = System.nanoTime();
        String outcome;
        try {
            outcome = request.send();
        } catch (IOException e) {
            outcome = "no answer: " + e.getMessage();
        }
        add(outcome, new Timing(start - originNanos, System.nanoTime() - start));
    }

    private synchronized void add(String outcome, Timing timing) {
        timingsByOutcome.computeIfAbsent(outcome, _ -> new ArrayList<>()).add(timing);
    }

    /** For each outcome: its count, the median, 99th percentile and maximum of its latency, and when that one began. */
    synchronized Map<String, List<String>> summary() {
        return timingsByOutcome.entrySet().stream()
                .collect(Collectors.toMap(
                        Map.Entry::getKey, entry -> describe(entry.getValue()), (first, _) -> first, TreeMap::new));
    }

    private static List<String> describe(List<Timing> timings) {
        List<Timing> sorted =
                timings.stream().sorted(Comparator.comparingLong(Timing::nanos)).toList();
        return List.of(
                Integer.toString(sorted.size()),
                millis(sorted.get(sorted.size() / 2).nanos()),
                millis(sorted.get(sorted.size() * 99 / 100).nanos()),
                millis(sorted.getLast().nanos()),
                millis(sorted.getLast().beganAfterNanos()));
    }

    private static String millis(long nanos) {
        return nanos / 1_000_000 + " ms";
    }
}
