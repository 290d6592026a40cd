package io.rackweave.transport;

/** One end of a call or stream. Neither method blocks. */
interface Exchange {
    /** Takes over a frame from the other end. */
    void accept(Frame frame);

    /** Ends it because the connection is gone. */
    void abort(PeerException cause);
}
