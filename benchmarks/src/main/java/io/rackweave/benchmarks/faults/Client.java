package io.rackweave.benchmarks.faults;

import io.rackweave.benchmarks.faults.Groups.Group;
import java.util.Optional;
import java.util.random.RandomGenerator;
import java.util.stream.IntStream;

/** One client of one node, which draws its operations at random. */
final class Client {
    private static final int WRITES_IN_100 = 32;

    /** A run of edits gives an object more extents than one page or one look-up holds. */
    private static final int LONGEST_RUN_OF_EDITS = 150;

    private final Session session;
    private final Reads reads;
    private final Writes writes;
    private final RandomGenerator random;

    Client(Session session, RandomGenerator random) {
        this.session = session;
        this.random = random;
        reads = new Reads(session, random);
        writes = new Writes(session, random);
    }

    /** Makes one random operation, and says whether it was answered. */
    boolean act() {
        Group group = session.ledger().groups().pick(random);
        int key = random.nextInt(Groups.KEYS);
        if (random.nextInt(100) >= WRITES_IN_100 || !group.takesWrites() || !group.writers.tryAcquire())
            return read(group, key);
        try {
            return write(group, key);
        } finally {
            group.writers.release();
        }
    }

    private boolean read(Group group, int key) {
        int draw = random.nextInt(100);
        Optional<Versions.Version> version = draw < 20 ? group.versions.pick(random) : Optional.empty();
        if (version.isPresent()) return session.record(() -> reads.getVersion(version.get()));
        if (draw < 58) return session.record(() -> reads.get(group, key));
        if (draw < 72) return session.record(() -> reads.getRange(group, key));
        if (draw < 86) return session.record(() -> reads.head(group, key));
        return session.record(() -> reads.list(group));
    }

    private boolean write(Group group, int key) {
        int draw = random.nextInt(100);
        Optional<Versions.Version> hidden = draw < 15 ? group.versions.takeHidden(random) : Optional.empty();
        if (hidden.isPresent()) return writes.deleteVersion(hidden.get());
        if (draw < 48) return writes.put(group, key, draw >= 30);
        if (draw < 60) return writes.delete(group, key, draw < 53);
        if (draw < 64) return writes.upload(group, key, random.nextInt(20) == 0 ? random.nextInt(2, 4) : 1);
        if (draw < 76)
            return writes.copy(session.ledger().groups().pick(random), random.nextInt(Groups.KEYS), group, key);
        int edits = random.nextInt(100) == 0 ? random.nextInt(LONGEST_RUN_OF_EDITS) + 1 : 1;
        return IntStream.range(0, edits).allMatch(_ -> writes.edit(group, key, random.nextBoolean()));
    }

    /** Lists the group and reads each key and version whole. Returns the last error, if there was one. */
    Optional<String> readFinally(Group group) {
        boolean answered = group.versions.all().stream()
                        .allMatch(version -> session.recordFinal(() -> reads.getVersion(version)))
                && session.recordFinal(() -> reads.list(group))
                && IntStream.range(0, Groups.KEYS)
                        .allMatch(key -> session.recordFinal(() -> reads.get(group, key))
                                && (!group.isVersioned() || session.recordFinal(() -> reads.listVersions(group, key))));
        return answered ? Optional.empty() : Optional.of(session.lastError());
    }
}
