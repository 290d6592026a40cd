package io.rackweave.metadata;

import io.rackweave.metadata.proto.ContentRecord;

/** What a content's record says about whether it should be rewritten. The catalog and the rewriter must agree on it. */
public final class Fragmentation {
    /** The most extents that one command replaces. */
    public static final int MAX_EXTENTS_REWRITTEN = 512;

    private Fragmentation() {}

    /** Whether it has changed since it was last examined. A record from before level 3 shows only that it was patched. */
    public static boolean isFragmented(ContentRecord content) {
        return content.hasFragmented()
                ? content.getFragmented()
                : content.getAddedExtents() > 0 || content.getGeneration() > 0;
    }

    /**
     * Whether all of it should be written again, or is being. With the threshold at half the size, an object at rest
     * keeps less than 1.5 times its size, and each overwritten byte causes at most two to be rewritten.
     */
    public static boolean isWasteful(ContentRecord content) {
        return isReclaiming(content) || content.getUnusedBytes() > content.getSize() / 2;
    }

    public static boolean isReclaiming(ContentRecord content) {
        return content.getReclaimFrom() < content.getReclaimTo();
    }
}
