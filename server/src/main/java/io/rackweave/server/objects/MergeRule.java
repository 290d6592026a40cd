package io.rackweave.server.objects;

import java.util.List;
import java.util.Optional;

/**
 * Decides which neighbouring extents are worth replacing by one. Each extent costs a reader a round trip, about as much
 * as 256 KiB of transfer, so a merge may rewrite that much for each extent that it saves. An append or a patch adds at
 * most two extents, which bounds the bytes that it can ever cause to be merged.
 */
final class MergeRule {
    /** An extent of this size reads at full speed, and is left alone. */
    static final long LARGE_BYTES = 4 << 20;

    /** Bounds one command's work, and fits one stripe of any code. */
    static final long MAX_RUN_BYTES = 32 << 20;

    private static final long BYTES_PER_SAVED_EXTENT = 256 << 10;
    private static final int MIN_EXTENTS = 4;

    /** A range of an object. */
    record Run(long from, long to) {}

    private MergeRule() {}

    /** The first run among consecutive extents that is worth merging, as long as it can be. */
    static Optional<Run> firstRun(List<Run> extents) {
        for (int first = 0; first < extents.size(); first++) {
            long from = extents.get(first).from();
            Run longest = null;
            for (int last = first; last < extents.size(); last++) {
                Run extent = extents.get(last);
                long bytes = extent.to() - from;
                if (extent.to() - extent.from() >= LARGE_BYTES || bytes > MAX_RUN_BYTES) {
                    break;
                }
                if (last - first + 1 >= MIN_EXTENTS && bytes <= (last - first) * BYTES_PER_SAVED_EXTENT) {
                    longest = new Run(from, extent.to());
                }
            }
            if (longest != null) {
                return Optional.of(longest);
            }
        }
        return Optional.empty();
    }
}
