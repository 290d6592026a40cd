package io.rackweave.benchmarks.faults;

import io.rackweave.testing.LeanRequest;
import io.rackweave.testing.LeanS3;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReferenceArray;
import java.util.random.RandomGenerator;

/**
 * The keys, in groups that one listing shows together and that are checked one by one. Clients crowd on the newest
 * few, and keep returning to older ones, whose bytes have been committed, moved and repaired since. Thread-safe.
 */
final class Groups {
    static final String BUCKET = "campaign";
    static final String VERSIONED_BUCKET = "versioned";

    /** It has no groups, but what the bursts of overload write. */
    static final String CROWD_BUCKET = "crowd";

    static final List<String> BUCKETS = List.of(BUCKET, VERSIONED_BUCKET, CROWD_BUCKET);
    static final int KEYS = 3;

    private static final int CROWDED = 2;
    private static final int VISITS_WHILE_NEW = 80;

    /** Each write of unknown outcome doubles the checker's search. */
    private static final int MOST_DOUBTS = 3;

    /** So does each write under way, and while writes stall every client would end up in one. */
    private static final int MOST_WRITERS = 8;

    /** Three keys, and what clients last heard of them, which is only a good guess for a condition. */
    static final class Group {
        final int number;
        final AtomicReferenceArray<Optional<Values.Value>> lastHeard = new AtomicReferenceArray<>(KEYS);
        final Semaphore writers = new Semaphore(MOST_WRITERS);
        final Versions versions = new Versions();
        private final Set<List<Long>> claims = ConcurrentHashMap.newKeySet();
        private final AtomicInteger doubts = new AtomicInteger();

        Group(int number) {
            this.number = number;
            for (int key = 0; key < KEYS; key++) lastHeard.set(key, Optional.empty());
        }

        /** Versions keep their bytes to the end, so only one group in four has them. */
        boolean isVersioned() {
            return number % 4 == 1;
        }

        String bucket() {
            return isVersioned() ? VERSIONED_BUCKET : BUCKET;
        }

        /** False if that value was sent to that key before. The checker relies on a key getting each at most once. */
        boolean claim(int key, Values.Value value) {
            return claims.add(List.of((long) key, value.number()));
        }

        String prefix() {
            return "g" + number + "-";
        }

        String path(int key) {
            return "/" + bucket() + "/" + prefix() + key;
        }

        void noteDoubt() {
            doubts.incrementAndGet();
        }

        boolean takesWrites() {
            return doubts.get() < MOST_DOUBTS;
        }
    }

    private final List<Group> groups = new ArrayList<>(List.of(new Group(0)));
    private int visits;

    static void createBuckets(LeanS3 s3) throws IOException {
        for (String bucket : BUCKETS) LeanRequest.of("PUT", "/" + bucket).require(s3);
        LeanRequest.enableVersioning("/" + VERSIONED_BUCKET).require(s3);
    }

    synchronized Group pick(RandomGenerator random) {
        if (random.nextInt(10) < 3) return groups.get(random.nextInt(groups.size()));
        if (++visits == VISITS_WHILE_NEW || !groups.getLast().takesWrites()) {
            visits = 0;
            groups.add(new Group(groups.size()));
        }
        return groups.get(groups.size() - 1 - random.nextInt(Math.min(CROWDED, groups.size())));
    }

    synchronized List<Group> all() {
        return List.copyOf(groups);
    }
}
