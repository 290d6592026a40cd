package io.rackweave.config;

/** Whether a stripe's parity chunks lie in as few of its racks as possible, or in as many. */
public enum ParityPlacement {
    PACKED,
    SPREAD
}
