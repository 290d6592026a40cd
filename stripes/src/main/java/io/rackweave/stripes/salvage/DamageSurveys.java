package io.rackweave.stripes.salvage;

import io.rackweave.metadata.StripeFiles;
import io.rackweave.metadata.proto.Holder;
import io.rackweave.metadata.proto.Stripe;
import io.rackweave.transport.Futures;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.LongSupplier;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * Finds where the damaged copies of stripes are bad, for reports on what the cluster can still lose. The catalog knows
 * only that a copy is damaged, so its holder has to read it. Answers are kept for a while. Thread-safe.
 */
public final class DamageSurveys {
    /** How long one report waits for holders in all. A survey that it leaves running serves the next. */
    private static final Duration MAX_WAIT = Duration.ofSeconds(4);

    /** An answer is kept for this many times as long as it took, so frequent reports do not keep the disks busy. */
    private static final int REST_PER_WORK = 20;

    private static final int MAX_STRIPES_KEPT = 512;

    /** One report's questions. One thread at a time may use it. */
    @FunctionalInterface
    public interface Inquiry {
        /** Takes each damaged copy for lost. */
        Inquiry WHOLE_COPIES = (_, damaged) -> Set.of(damaged);

        /** Each set of the damaged copies that are bad together at some position; all of them, if that is unknown. */
        Set<Set<Holder>> losses(Stripe stripe, Set<Holder> damaged) throws InterruptedIOException;

        /** The same for the copies that are in reach and whose files are listed. */
        default Set<Set<Holder>> losses(Stripe stripe, Set<Long> damagedFiles, Predicate<Holder> inReach)
                throws InterruptedIOException {
            return losses(
                    stripe,
                    StripeFiles.holders(stripe).stream()
                            .filter(copy -> damagedFiles.contains(copy.getFile()) && inReach.test(copy))
                            .collect(Collectors.toSet()));
        }
    }

    private record Question(Stripe stripe, Set<Holder> damaged) {}

    private static final class Entry {
        CompletableFuture<?> survey = CompletableFuture.completedFuture(null);
        volatile @Nullable BlockMap last;
        volatile long restsUntil;
    }

    private final BlockReader reader;
    private final LongSupplier nanoTime;
    private final LinkedHashMap<Question, Entry> entries = new LinkedHashMap<>(16, 0.75f, true);

    public DamageSurveys(BlockReader reader, LongSupplier nanoTime) {
        this.reader = reader;
        this.nanoTime = nanoTime;
    }

    public Inquiry inquire() {
        return new Inquiry() {
            private long nanosLeft = MAX_WAIT.toNanos();

            @Override
            public Set<Set<Holder>> losses(Stripe stripe, Set<Holder> damaged) throws InterruptedIOException {
                // A lone damaged copy is bad somewhere, and where makes no difference.
                if (damaged.size() < 2) {
                    return Set.of(damaged);
                }
                var question = new Question(stripe, damaged);
                Entry entry = entry(question, nanosLeft > 0);
                // Refreshing gets only half of the time, so that it cannot crowd out the stripes with no answer yet.
                if (entry != null && nanosLeft > (entry.last == null ? 0 : MAX_WAIT.toNanos() / 2)) {
                    long began = nanoTime.getAsLong();
                    awaitSurvey(refresh(question, entry), nanosLeft);
                    nanosLeft -= nanoTime.getAsLong() - began;
                }
                BlockMap map = entry == null ? null : entry.last;
                return map == null ? Set.of(damaged) : map.losses();
            }
        };
    }

    private static void awaitSurvey(CompletableFuture<?> survey, long nanos) throws InterruptedIOException {
        // An interrupt cancels what it waits for, and other reports may be waiting for the same survey.
        Futures.completesWithin(survey.copy(), Duration.ofNanos(nanos));
    }

    private synchronized @Nullable Entry entry(Question question, boolean create) {
        Entry entry = create ? entries.computeIfAbsent(question, _ -> new Entry()) : entries.get(question);
        if (entries.size() > MAX_STRIPES_KEPT) {
            entries.pollFirstEntry();
        }
        return entry;
    }

    private synchronized CompletableFuture<?> refresh(Question question, Entry entry) {
        if (entry.survey.isDone() && (entry.last == null || nanoTime.getAsLong() - entry.restsUntil >= 0)) {
            entry.survey = CompletableFuture.runAsync(() -> survey(question, entry), Thread::startVirtualThread);
        }
        return entry.survey;
    }

    private void survey(Question question, Entry entry) {
        long began = nanoTime.getAsLong();
        try {
            BlockMap map = BlockMap.survey(reader, question.stripe, question.damaged::contains);
            long ended = nanoTime.getAsLong();
            // A holder that failed to answer makes the stripe look worse than it is, so it is asked again next time.
            entry.restsUntil = ended + (map.unanswered().isEmpty() ? REST_PER_WORK * (ended - began) : 0);
            entry.last = map;
        } catch (IOException _) {
            entry.last = null;
        }
    }
}
