package io.rackweave.server.admin;

import io.rackweave.config.NodeConfig;
import io.rackweave.repair.read.MeasuredLinks;
import io.rackweave.stripes.read.PeerCosts;
import org.jspecify.annotations.Nullable;

/** What reading from each node costs, as {@code status} shows it. */
public record ReadCosts(PeerCosts own, MeasuredLinks shared) {
    /** The slowdown is what any gateways have proven; the rest is this node's view. Null is unknown. */
    record OfNode(
            @Nullable Long configuredBytesPerSecond,
            @Nullable Long measuredBytesPerSecond,
            @Nullable Double measuredLatencyMillis,
            boolean avoided,
            double slowdown) {}

    OfNode of(NodeConfig node) {
        PeerCosts.Measured measured = own.measured(node.id());
        return new OfNode(
                bytesPerSecond(PeerCosts.configuredByteNanos(node)),
                bytesPerSecond(measured.byteNanos().orElse(0)),
                measured.callNanos().isPresent() ? millis(measured.callNanos().getAsDouble()) : null,
                measured.avoided(),
                Math.round(10 * shared.slowdown(node.id())) / 10.0);
    }

    private static @Nullable Long bytesPerSecond(double byteNanos) {
        return byteNanos > 0 ? Math.round(1e9 / byteNanos) : null;
    }

    /** To the microsecond. */
    static double millis(double nanos) {
        return Math.round(nanos / 1000) / 1000.0;
    }
}
