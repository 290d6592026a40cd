package io.rackweave.benchmarks.faults;

import java.util.EnumMap;
import java.util.Map;

/** What went wrong, told as it happens. Thread-safe. */
final class Findings {
    /** A campaign passes when it has none of any kind. */
    enum Kind {
        LOST_WRITE("Acknowledged writes lost or unreadable"),
        WRONG_BYTES("Answers with wrong bytes"),
        NOT_LINEARIZABLE("Groups of keys not shown linearizable"),
        LATE_ERROR("Errors at live nodes over 10 s after a fault"),
        NODE_FAILED("Nodes that died or did not come back"),
        NOT_HEALED("Failures to heal"),
        STRAY_CHUNK("Stray or missing chunks"),
        NOT_TESTED("Things that the run left untested");

        final String heading;

        Kind(String heading) {
            this.heading = heading;
        }
    }

    private static final int MOST_SHOWN_A_MINUTE = 10;

    private final Journal journal;
    private final Map<Kind, Integer> counts = new EnumMap<>(Kind.class);
    private final Map<Kind, Integer> shown = new EnumMap<>(Kind.class);
    private long minute;

    Findings(Journal journal) {
        this.journal = journal;
    }

    synchronized void add(Kind kind, String detail) {
        counts.merge(kind, 1, Integer::sum);
        if (journal.elapsed().toMinutes() != minute) shown.clear();
        minute = journal.elapsed().toMinutes();
        String line = "PROBLEM " + kind + ": " + detail;
        if (shown.merge(kind, 1, Integer::sum) <= MOST_SHOWN_A_MINUTE) journal.say(line);
        else journal.note(line);
    }

    synchronized int count(Kind kind) {
        return counts.getOrDefault(kind, 0);
    }

    synchronized int total() {
        return counts.values().stream().mapToInt(Integer::intValue).sum();
    }
}
