package io.rackweave.transport;

/** Carries frames to the other end of a session. Never blocks. */
interface Link {
    /** Takes over the frame. False if it was a request or reply that did not fit in the backlog. */
    boolean send(Frame frame);

    /** Drops the frames of one exchange that have not left yet. True if the other end never heard of it. */
    boolean withdraw(long id);

    /** Whether more replies wait to leave than one turn of an event loop should make. */
    default boolean isBehind() {
        return false;
    }
}
