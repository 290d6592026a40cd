package io.rackweave.benchmarks.faults;

import io.rackweave.benchmarks.faults.Values.Value;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.random.RandomGenerator;

/** The versions that acknowledged writes made in one group. Thread-safe. */
final class Versions {
    enum State {
        KEPT,
        /** A delete was sent, and may take effect at any time. */
        DELETING,
        DELETED
    }

    /** Its write took effect between {@code call} and {@code end}, in nanoseconds of one clock. */
    static final class Version {
        final String path;
        final String id;
        final Value value;
        final long call;
        final long end;
        volatile State state = State.KEPT;

        Version(String path, String id, Value value, long call, long end) {
            this.path = path;
            this.id = id;
            this.value = value;
            this.call = call;
            this.end = end;
        }

        String target() {
            return path + "?versionId=" + id;
        }

        boolean isOlderThan(Version other) {
            return path.equals(other.path) && end - other.call < 0;
        }
    }

    private final List<Version> versions = new ArrayList<>();

    synchronized void add(Version version) {
        versions.add(version);
    }

    synchronized List<Version> all() {
        return List.copyOf(versions);
    }

    synchronized Optional<Version> pick(RandomGenerator random) {
        return versions.isEmpty() ? Optional.empty() : Optional.of(versions.get(random.nextInt(versions.size())));
    }

    /**
     * Takes a version to delete, if it draws one that a newer one certainly hides. The newest is then never deleted, so
     * the key's value stays, and the history need not know.
     */
    synchronized Optional<Version> takeHidden(RandomGenerator random) {
        Optional<Version> hidden = pick(random)
                .filter(version ->
                        version.state == State.KEPT && versions.stream().anyMatch(version::isOlderThan));
        hidden.ifPresent(version -> version.state = State.DELETING);
        return hidden;
    }

    /** What is wrong with a key's listing, if anything. It may have more: delete markers, and unanswered writes. */
    synchronized Optional<String> contradiction(String path, List<String> newestFirst) {
        List<Version> ofKey =
                versions.stream().filter(version -> version.path.equals(path)).toList();
        for (Version version : ofKey) {
            int place = newestFirst.indexOf(version.id);
            if (place < 0 && version.state == State.KEPT) return Optional.of(version.id + " is missing");
            if (place < 0) continue;
            if (version.state == State.DELETED) return Optional.of(version.id + " was deleted");
            for (Version other : ofKey) {
                if (version.isOlderThan(other) && newestFirst.indexOf(other.id) > place) {
                    return Optional.of(version.id + " stands before the newer " + other.id);
                }
            }
        }
        return Optional.empty();
    }
}
