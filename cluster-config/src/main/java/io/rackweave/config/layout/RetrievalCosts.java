package io.rackweave.config.layout;

/** The paper's cost matrix, which here may also depend on who asks. Nodes and blocks are numbered from 0. */
@FunctionalInterface
public interface RetrievalCosts {
    /** What it costs the node in the place of {@code failed} to fetch {@code block} from {@code helper}. */
    double of(int block, int helper, int failed);

    /** The recovery plan's entry: the first of the cheapest holders other than {@code failed}. There must be one. */
    default int helper(int block, int[] holders, int failed) {
        int best = Layout.VACANT;
        for (int holder : holders) {
            if (holder != failed && (best == Layout.VACANT || of(block, holder, failed) < of(block, best, failed))) {
                best = holder;
            }
        }
        return best;
    }

    /** The paper's column cost: each holder fails in turn, and fetches the block from its helper. */
    default double ofBlock(int block, int[] holders) {
        if (holders.length < 2) return 0;
        double cost = 0;
        for (int failed : holders) cost += of(block, helper(block, holders, failed), failed);
        return cost;
    }
}
