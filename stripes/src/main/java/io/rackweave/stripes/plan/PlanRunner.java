package io.rackweave.stripes.plan;

import io.rackweave.metadata.proto.Holder;
import java.io.IOException;
import java.util.List;

/** Runs plans. Only the slices of {@link Output.Deliver} outputs pass through the calling node. */
public interface PlanRunner {
    /**
     * Returns when every output is delivered or durable. An interrupt cancels the run. After a failure the slices
     * already delivered are right, and stored chunks may remain for the collector.
     *
     * @return where the {@link Output.Store} outputs now lie, in their order
     * @throws PlanException if a node or a chunk was at fault
     */
    List<Holder> run(Plan plan, RunOptions options, SliceSink sink) throws IOException;

    /** Runs a plan whose outputs are all stored. */
    default List<Holder> run(Plan plan, RunOptions options) throws IOException {
        return run(plan, options, (_, slice) -> {
            slice.release();
            throw new IllegalArgumentException("a plan that delivers bytes needs a sink");
        });
    }
}
