package io.rackweave.s3.lifecycle;

import java.time.Instant;

/** A walk through the keys under one prefix of a bucket, which does what is due a page at a time. */
interface Sweep {
    /** Small enough that one page's deletions do not hold up the clients' writes behind them. */
    int PAGE = 250;

    /** Returns whether there is more. */
    boolean step(Instant now);
}
