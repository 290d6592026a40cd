package io.rackweave.metadata.state;

/**
 * What sets one command apart.
 *
 * @param millis the leader's clock
 * @param revision a number that no other command has
 */
record Stamp(long millis, long revision) {}
