package io.rackweave.repair.move;

/** A disk that can take chunks, as its node last reported it. */
public record DiskSpace(DiskId id, long usedBytes, long freeBytes) {
    long capacity() {
        return Math.max(1, usedBytes + freeBytes);
    }
}
