package io.rackweave.log.lead;

/** What the node that leads does for the log. */
public record LogLeader(CommitPass pass, CommitTrigger trigger, Compactor compactor) {}
