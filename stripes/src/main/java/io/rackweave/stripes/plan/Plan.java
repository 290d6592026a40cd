package io.rackweave.stripes.plan;

import io.rackweave.config.NodeId;
import io.rackweave.config.RackId;
import io.rackweave.metadata.proto.Stripe;
import java.util.List;
import java.util.function.Function;
import java.util.function.Predicate;

/**
 * Computes the same byte range of one or more chunks of a stripe from other chunks. The range is cut into slices,
 * and slice {@code i} takes route {@code i % routes.size()}.
 *
 * @param offset where the range starts within a chunk
 */
public record Plan(Stripe stripe, long offset, long length, int sliceBytes, List<Route> routes, List<Output> outputs) {
    public static final int DEFAULT_SLICE_BYTES = 32 * 1024;
    public static final int MAX_SLICE_BYTES = 1024 * 1024;

    public Plan {
        routes = List.copyOf(routes);
        outputs = List.copyOf(outputs);
        require(offset >= 0 && length >= 0 && length <= stripe.getChunkBytes() - offset, "range outside the chunk");
        require(sliceBytes > 0 && sliceBytes <= MAX_SLICE_BYTES, "slice size out of range");
        require(!routes.isEmpty() && !outputs.isEmpty(), "a plan needs a route and an output");
        for (Route route : routes) {
            require(route.results().size() == outputs.size(), "every route needs a result for every output");
            for (int index = 0; index < outputs.size(); index++) {
                Step result = route.steps().get(route.results().get(index));
                require(result.node().equals(outputs.get(index).node()), "a result is not on its output's node");
            }
        }
        for (Output output : outputs) {
            require(output instanceof Output.Deliver || length == stripe.getChunkBytes(), "a stored chunk is whole");
        }
    }

    /** Each slice costs every helper a wake-up, so long chunks get longer slices while there are still 512 of them. */
    public static Plan ofWholeChunks(Stripe stripe, List<Route> routes, List<Output> outputs) {
        int slice = Math.clamp(
                Long.highestOneBit(stripe.getChunkBytes() / 512), DEFAULT_SLICE_BYTES, 2 * DEFAULT_SLICE_BYTES);
        return new Plan(stripe, 0, stripe.getChunkBytes(), slice, routes, outputs);
    }

    public long slices() {
        return Math.ceilDiv(length, sliceBytes);
    }

    /** How many bytes of the range take the given route. */
    public long bytesOn(int route) {
        long round = (long) sliceBytes * routes.size();
        return length / round * sliceBytes + Math.clamp(length % round - (long) route * sliceBytes, 0, sliceBytes);
    }

    /** The payload bytes of all transfers that match. */
    public long bytesSent(Predicate<Route.Transfer> counted) {
        long bytes = 0;
        for (int route = 0; route < routes.size(); route++) {
            for (Route.Transfer transfer : routes.get(route).transfers()) {
                bytes += counted.test(transfer) ? bytesOn(route) : 0;
            }
        }
        return bytes;
    }

    public long crossRackBytes(Function<NodeId, RackId> rackOf) {
        return bytesSent(transfer -> !rackOf.apply(transfer.from()).equals(rackOf.apply(transfer.to())));
    }

    private static void require(boolean condition, String otherwise) {
        if (!condition) {
            throw new IllegalArgumentException(otherwise);
        }
    }
}
