package io.rackweave.stripes.read;

import io.rackweave.config.NodeConfig;
import io.rackweave.config.NodeId;
import io.rackweave.config.RackId;
import io.rackweave.config.Rate;
import io.rackweave.config.Topology;
import io.rackweave.metadata.proto.Holder;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.LongSupplier;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** What reading from each node costs this one: the config's speeds, corrected by the times of real calls. */
public final class PeerCosts {
    /**
     * What this node has measured of a holder.
     *
     * @param slowdown how many times as long as a typical node it takes for bulk bytes; 1 unless that is proven
     */
    public record Measured(
            NodeId node, OptionalDouble callNanos, OptionalDouble byteNanos, double slowdown, boolean avoided) {}

    /** Assumed until something is configured or measured: half a millisecond, and a gigabit a second. */
    public static final Cost ASSUMED = new Cost(500_000, 8);

    private static final long NORMS_PAUSE_NANOS_PER_PEER = 100_000;
    private static final RackId UNKNOWN_RACK = new RackId("");

    private record Configured(Topology topology, RackId ownRack, double medianByteNanos) {}

    private final NodeId self;
    private final Supplier<Topology> topology;
    private final LongSupplier nanoClock;
    private final Map<NodeId, PeerMeter> meters = new ConcurrentHashMap<>();
    private volatile Norms norms = Norms.UNKNOWN;
    private volatile boolean normsOutdated;
    private volatile long normsRenewedAt;
    private volatile @Nullable Configured configured;

    /** The topology is asked for on every read, so it must come at once. */
    public PeerCosts(NodeId self, Supplier<Topology> topology, LongSupplier nanoClock) {
        this.self = self;
        this.topology = topology;
        this.nanoClock = nanoClock;
        this.normsRenewedAt = nanoClock.getAsLong();
    }

    /** FastDR's static cost: the time a byte takes on the disk, plus that on the network. 0 if neither is stated. */
    public static double configuredByteNanos(NodeConfig node) {
        return byteNanos(node.disk()) + byteNanos(node.network());
    }

    private static double byteNanos(Optional<Rate> rate) {
        return rate.isEmpty() ? 0 : 1e9 / rate.get().bytesPerSecond();
    }

    /** An entry for each node that a read has considered. */
    public List<Measured> measured() {
        return meters.keySet().stream().map(this::measured).toList();
    }

    public Measured measured(NodeId node) {
        long now = now();
        PeerMeter meter = meter(node);
        Gauge.Reading bytes = meter.bytes(now);
        double slowdown =
                bytes != null && bytes.slow() ? bytes.estimate() / typical().byteNanos() : 1;
        return new Measured(
                node,
                estimate(meter.calls(now)),
                estimate(bytes),
                Math.max(1, slowdown),
                meter.isSilent() || meter.isSlow(now));
    }

    private static OptionalDouble estimate(Gauge.@Nullable Reading reading) {
        return reading == null ? OptionalDouble.empty() : OptionalDouble.of(reading.estimate());
    }

    NodeId self() {
        return self;
    }

    long now() {
        return nanoClock.getAsLong();
    }

    Norms norms() {
        // Medians take longer in a larger cluster, so there they are renewed less often.
        if (normsOutdated && now() - normsRenewedAt >= meters.size() * NORMS_PAUSE_NANOS_PER_PEER) {
            normsOutdated = false;
            normsRenewedAt = now();
            List<PeerMeter> peers = new ArrayList<>(meters.values());
            peers.remove(meters.get(self));
            norms = Norms.of(peers, normsRenewedAt);
        }
        return norms;
    }

    PeerMeter meter(NodeId node) {
        PeerMeter meter = meters.get(node);
        return meter != null ? meter : meters.computeIfAbsent(node, _ -> new PeerMeter(now()));
    }

    void deliver(PeerMeter meter, PeerMeter.Sent sent) {
        if (meter.deliver(sent, norms(), now())) {
            normsOutdated = true;
        }
    }

    Cost typical() {
        Norms now = norms();
        double byteNanos = Math.max(now.byteNanos(), configured().medianByteNanos);
        return new Cost(
                now.callNanos() > 0 ? now.callNanos() : ASSUMED.callNanos(),
                byteNanos > 0 ? byteNanos : ASSUMED.byteNanos());
    }

    /** A read of one size is judged only by calls of that size, since only those are probed to keep them current. */
    Source source(int chunk, Holder holder, boolean bulk, Cost typical, long now) {
        NodeId node = new NodeId(holder.getNode());
        Configured known = configured();
        NodeConfig config = known.topology.find(node).orElse(null);
        RackId rack = config == null ? UNKNOWN_RACK : config.rack();
        boolean own = node.equals(self);
        double floor = config == null ? 0 : own ? byteNanos(config.disk()) : configuredByteNanos(config);
        double presumed = Math.max(floor, typical.byteNanos());
        PeerMeter meter = meter(node);
        Gauge.Reading calls = bulk ? null : meter.calls(now);
        Gauge.Reading bytes = bulk ? meter.bytes(now) : null;
        Cost estimate = new Cost(
                calls == null ? typical.callNanos() : calls.estimate(),
                bytes == null ? presumed : Math.max(floor, bytes.estimate()));
        Cost proven = new Cost(
                calls != null && calls.slow() ? estimate.callNanos() : typical.callNanos(),
                bytes != null && bytes.slow() ? estimate.byteNanos() : presumed);
        Source.Distance distance = own
                ? Source.Distance.SELF
                : rack.equals(known.ownRack) ? Source.Distance.SAME_RACK : Source.Distance.OTHER_RACK;
        return new Source(chunk, holder, node, rack, distance, estimate, proven);
    }

    @SuppressWarnings("ReferenceEquality") // Comparing every node on every read is what this cache avoids.
    private Configured configured() {
        Topology current = topology.get();
        Configured known = configured;
        if (known == null || known.topology != current) {
            known = new Configured(
                    current,
                    current.find(self).map(NodeConfig::rack).orElse(UNKNOWN_RACK),
                    Norms.median(current.nodes().stream().mapToDouble(PeerCosts::configuredByteNanos)));
            configured = known;
        }
        return known;
    }
}
