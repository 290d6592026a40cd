package io.rackweave.metadata.raft;

import java.util.concurrent.atomic.LongAdder;

/** What the logic has failed at on this node, without that being this replica's own fault. */
record FailureCounts(LongAdder commands, LongAdder queries) {
    FailureCounts() {
        this(new LongAdder(), new LongAdder());
    }
}
