package io.rackweave.config.layout;

/** What a layout must meet beside its capacities, and beside a block's holders being different nodes. */
@FunctionalInterface
public interface LayoutRule {
    LayoutRule NONE = (_, _, _) -> true;

    /** Whether {@code node} may fill a place of {@code block}. Open places in {@code holders} are {@link Layout#VACANT}. */
    boolean admits(int[][] holders, int block, int node);
}
