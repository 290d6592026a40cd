package io.rackweave.metadata.raft;

import io.rackweave.metadata.raft.proto.Failures;
import java.util.List;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.TreeMap;
import java.util.TreeSet;

/**
 * Which commands failed in the entries that this replica has applied. Replicas that differ in this have different
 * states. The failures of one entry are kept as a fingerprint of their positions, which is {@link #NONE} for most entries.
 */
final class FailureHistory {
    static final long NONE = 0;

    /** The whole history must fit in the room that an entry has beside the largest command. */
    static final int MAX_ENTRIES = 128;

    private final NavigableMap<Long, Long> fingerprints = new TreeMap<>();
    private long first;
    private long last = -1;

    /** The log says what became of the entries up to this one. */
    private long loggedThrough = -1;

    static long fingerprint(List<Outcome> outcomes) {
        long fingerprint = NONE;
        for (int position = 0; position < outcomes.size(); position++) {
            if (outcomes.get(position) instanceof Outcome.Threw) {
                // Odd, and so never NONE.
                fingerprint = Long.rotateLeft((fingerprint + position + 1) * 0x9e3779b97f4a7c15L, 31) | 1;
            }
        }
        return fingerprint;
    }

    /** Empty if the record does not reach that entry. */
    static OptionalLong fingerprint(Failures record, long index) {
        return record.getFirst() <= index && index < record.getEnd()
                ? OptionalLong.of(record.getFingerprintsOrDefault(index, NONE))
                : OptionalLong.empty();
    }

    /** Starts again from a checkpoint. One without a record, as an older release writes, tells nothing of its past. */
    synchronized void restart(long checkpointIndex, Optional<Failures> record) {
        fingerprints.clear();
        record.ifPresent(saved -> fingerprints.putAll(saved.getFingerprintsMap()));
        first = record.map(Failures::getFirst).orElse(checkpointIndex + 1);
        last = checkpointIndex;
        loggedThrough = -1;
    }

    synchronized void applied(long index, long fingerprint) {
        last = index;
        if (fingerprint != NONE) {
            fingerprints.put(index, fingerprint);
        }
        if (fingerprints.size() > MAX_ENTRIES) {
            first = fingerprints.pollFirstEntry().getKey() + 1;
        }
    }

    /** Takes note of what a leader has logged about earlier entries, and throws if they went otherwise here. */
    synchronized void compare(Failures logged) {
        loggedThrough = Math.max(loggedThrough, logged.getEnd() - 1);
        if (fingerprints.isEmpty() && logged.getFingerprintsCount() == 0) {
            return;
        }
        Failures own = all();
        var suspects = new TreeSet<>(fingerprints.keySet());
        suspects.addAll(logged.getFingerprintsMap().keySet());
        for (long index : suspects) {
            OptionalLong here = fingerprint(own, index);
            OptionalLong there = fingerprint(logged, index);
            if (here.isPresent() && there.isPresent() && !here.equals(there)) {
                throw new DamagedStateException(
                        "other commands of log entry " + index + " failed here than on the leader", null);
            }
        }
    }

    synchronized Failures all() {
        return since(first);
    }

    /** For a leader's next entry. */
    synchronized Failures unlogged() {
        return since(Math.max(first, loggedThrough + 1));
    }

    private Failures since(long index) {
        return Failures.newBuilder()
                .setFirst(index)
                .setEnd(last + 1)
                .putAllFingerprints(fingerprints.tailMap(index, true))
                .build();
    }
}
