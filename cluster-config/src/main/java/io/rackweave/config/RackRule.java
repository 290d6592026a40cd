package io.rackweave.config;

/**
 * No {@code failures} racks together hold more than {@code limit} items: chunks of a stripe, or voters.
 *
 * <p>The rule holds exactly when, for some level t, the items above t in all racks together number at most {@code
 * limit - failures * t}. Trying each level extends CAR's Theorem 2 to racks of any size.
 */
record RackRule(int failures, int limit) {
    int topLevel() {
        return failures == 0 ? 0 : limit / failures;
    }

    /** How many more items may lie above {@code level}; negative if too many already do. */
    int slack(int level, int[] held) {
        if (failures == 0) return Integer.MAX_VALUE;
        int slack = limit - failures * level;
        for (int count : held) slack -= Math.max(0, count - level);
        return slack;
    }

    /** The most items that racks of these sizes can hold, at one for each node. */
    int capacity(int[] sizes) {
        return room(new int[sizes.length], sizes);
    }

    /** The most items that can be added on {@code spare} nodes, or -1 if {@code held} already breaks the rule. */
    int room(int[] held, int[] spare) {
        int best = -1;
        for (int level = 0; level <= topLevel(); level++) {
            int slack = slack(level, held);
            if (slack < 0) continue;
            int below = 0;
            int above = 0;
            for (int rack = 0; rack < held.length; rack++) {
                int fitting = Math.clamp((long) level - held[rack], 0, spare[rack]);
                below += fitting;
                above += spare[rack] - fitting;
            }
            best = Math.max(best, below + Math.min(above, slack));
        }
        return best;
    }
}
