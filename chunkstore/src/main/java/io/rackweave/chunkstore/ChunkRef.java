package io.rackweave.chunkstore;

/**
 * One copy of a chunk, at one epoch.
 *
 * @param file names the copy on disk; unique in the cluster and never reused
 * @param epoch names the content; unique, not ordered
 */
public record ChunkRef(long file, long stripe, int index, long epoch) {
    public ChunkRef withEpoch(long other) {
        return new ChunkRef(file, stripe, index, other);
    }

    @Override
    public String toString() {
        return "chunk " + index + " of stripe " + stripe + " (file " + file + ", epoch " + epoch + ")";
    }
}
