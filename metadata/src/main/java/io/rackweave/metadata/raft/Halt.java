package io.rackweave.metadata.raft;

/**
 * Why a node's replica has stopped.
 *
 * @param whileWriting whether a write or a sync failed, as opposed to something stored being unusable
 */
public record Halt(Throwable cause, boolean whileWriting) {}
