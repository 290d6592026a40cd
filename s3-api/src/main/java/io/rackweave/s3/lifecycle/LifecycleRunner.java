package io.rackweave.s3.lifecycle;

import static java.util.Objects.requireNonNull;

import io.rackweave.s3.store.Bucket;
import io.rackweave.s3.store.Storage;
import io.rackweave.s3.store.StoreException;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.function.BooleanSupplier;
import java.util.function.Predicate;

/**
 * Carries out every bucket's rules, in 24 passes a day. One node runs it at a time, on one thread. It keeps nothing
 * that matters: a pass that is cut off is simply made again.
 */
public final class LifecycleRunner {
    private static final int PASSES_A_DAY = 24;
    /** Buckets take turns, so that a huge one does not hold up the others. */
    private static final int PAGES_A_TURN = 20;

    private static final Duration SHORTEST_PAUSE = Duration.ofMillis(200);
    private static final Duration LONGEST_PAUSE = Duration.ofMinutes(1);

    /** What is left to do under one revision of a bucket's rules. */
    private record Pass(long revision, Instant started, Deque<Sweep> sweeps) {}

    private final Storage storage;
    private final InstantSource clock;
    private final Duration day;
    private final Map<Long, Pass> passes = new HashMap<>();

    public LifecycleRunner(Storage storage, InstantSource clock, Duration day) {
        this.storage = storage;
        this.clock = clock;
        this.day = day;
    }

    /** How long to wait between two calls of {@link #run}. */
    public Duration pause() {
        return Duration.ofMillis(
                Math.clamp(day.toMillis() / PASSES_A_DAY, SHORTEST_PAUSE.toMillis(), LONGEST_PAUSE.toMillis()));
    }

    /** Works until no pass that was due at the start of a round is unfinished, or until it is told to stop. */
    public void run(BooleanSupplier mayGoOn) {
        boolean unfinished = true;
        while (unfinished && mayGoOn.getAsBoolean()) {
            var withRules = new HashSet<Long>();
            unfinished = false;
            for (var buckets = storage.buckets().list().iterator(); buckets.hasNext(); ) {
                Bucket bucket = buckets.next();
                if (!bucket.attributes().containsKey(StoredRules.ATTRIBUTE)) continue;
                withRules.add(bucket.id());
                unfinished |= takeTurn(bucket);
            }
            passes.keySet().retainAll(withRules);
        }
    }

    /** Returns whether the bucket's pass has more to do. */
    private boolean takeTurn(Bucket bucket) {
        var sweeps = passFor(bucket).sweeps();
        try {
            for (int page = 0; page < PAGES_A_TURN && !sweeps.isEmpty(); page++) {
                if (!sweeps.getFirst().step(clock.instant())) sweeps.removeFirst();
            }
            return !sweeps.isEmpty();
        } catch (StoreException e) {
            // The sweep has moved past a page whose deletions did not happen.
            passes.remove(bucket.id());
            if (e.reason() != StoreException.Reason.CHANGED && e.reason() != StoreException.Reason.NO_SUCH_BUCKET)
                throw e;
            return false;
        }
    }

    private Pass passFor(Bucket bucket) {
        var now = clock.instant();
        var pass = passes.get(bucket.id());
        boolean current = pass != null
                && pass.revision() == bucket.revision()
                && (!pass.sweeps().isEmpty()
                        || Duration.between(pass.started(), now).abs().compareTo(day.dividedBy(PASSES_A_DAY)) < 0);
        if (current) return requireNonNull(pass);
        var rules = StoredRules.in(bucket);
        var sweeps = new ArrayDeque<Sweep>();
        for (String prefix : prefixes(rules, Rule::touchesVersions))
            sweeps.add(new VersionSweep(storage.objects(), bucket, rules, prefix, day));
        for (String prefix : prefixes(rules, Rule::touchesUploads))
            sweeps.add(new UploadSweep(storage.uploads(), bucket, rules, prefix, day));
        pass = new Pass(bucket.revision(), now, sweeps);
        passes.put(bucket.id(), pass);
        return pass;
    }

    /** The fewest prefixes that cover these rules, so that other keys are never read. */
    private static List<String> prefixes(List<Rule> rules, Predicate<Rule> wanted) {
        var prefixes = new ArrayList<String>();
        rules.stream()
                .filter(wanted)
                .map(rule -> rule.filter().keyPrefix())
                .sorted()
                .forEachOrdered(prefix -> {
                    if (prefixes.isEmpty() || !prefix.startsWith(prefixes.getLast())) prefixes.add(prefix);
                });
        return prefixes;
    }
}
