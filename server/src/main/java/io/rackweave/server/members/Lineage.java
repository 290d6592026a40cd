package io.rackweave.server.members;

import io.rackweave.server.node.StartupException;
import java.time.Duration;
import java.time.Instant;
import java.util.Optional;
import java.util.UUID;

/**
 * The ids that a cluster has before and after restores of its catalog. All share their first half. The second half of a
 * restored one repeats the id's first 24 bits and then gives the time of the restore. Nodes report that half, so each can
 * tell which of two catalogs replaced the other.
 */
public record Lineage(UUID member) {
    private static final Instant EARLIEST = Instant.parse("2025-01-01T00:00:00Z");
    /** From then on the clock no longer tells the leases of two restores apart. */
    private static final Instant LATEST = Instant.parse("2042-01-01T00:00:00Z");

    private static final long TIME_BITS = (1L << 40) - 1;

    public boolean includes(UUID other) {
        return other.getMostSignificantBits() == member.getMostSignificantBits();
    }

    /** Empty for the id that the cluster was founded with. */
    public Optional<Instant> restoredAt() {
        long millis = millisOf(member.getLeastSignificantBits());
        return millis < 0 ? Optional.empty() : Optional.of(EARLIEST.plusMillis(millis));
    }

    /** Whether the second half of an id is that of a later restore. */
    public boolean isReplacedBy(long reported) {
        return millisOf(reported) > millisOf(member.getLeastSignificantBits());
    }

    /** Whether it is that of a catalog which this one replaced. A founder's id shows no kinship, so any counts. */
    boolean mayHaveReplaced(long reported) {
        return millisOf(reported) < millisOf(member.getLeastSignificantBits());
    }

    private long millisOf(long half) {
        return (half & ~TIME_BITS) == (member.getMostSignificantBits() & ~TIME_BITS) ? half & TIME_BITS : -1;
    }

    /** The id for a restore now. A clock that may repeat an earlier restore's ids is refused. */
    public UUID restored(Instant now, Instant notBefore) throws StartupException {
        if (!now.isAfter(notBefore) || !now.isAfter(EARLIEST) || now.isAfter(LATEST)) {
            throw new StartupException(
                    "This machine's clock says %s, which is before the backup or the last restore, or far off. New ids are taken from it, so set it first."
                            .formatted(now));
        }
        long first = member.getMostSignificantBits();
        return new UUID(
                first, (first & ~TIME_BITS) | Duration.between(EARLIEST, now).toMillis());
    }
}
