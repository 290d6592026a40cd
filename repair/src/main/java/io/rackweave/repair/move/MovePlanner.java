package io.rackweave.repair.move;

import io.rackweave.metadata.proto.Stripe;
import java.util.Comparator;
import java.util.List;
import java.util.stream.Stream;

/** Plans one walk over the stripes, a page at a time. It counts on its earlier plans, and does no I/O. */
interface MovePlanner {
    /** One plan for each stripe that it has something to say about, in any order. */
    List<StripeMoves> plan(List<Stripe> page);

    /** The small chunks are left to fill what the large ones cannot. */
    static Stream<Stripe> largestFirst(List<Stripe> page) {
        return page.stream()
                .sorted(Comparator.comparingLong(Stripe::getChunkBytes).reversed());
    }
}
