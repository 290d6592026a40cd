package io.rackweave.stripes;

import com.google.protobuf.ByteString;
import com.google.protobuf.InvalidProtocolBufferException;
import io.rackweave.config.NodeId;
import io.rackweave.config.Topology;
import io.rackweave.metadata.StripeFiles;
import io.rackweave.metadata.proto.Holder;
import io.rackweave.metadata.proto.Stripe;
import io.rackweave.stripes.proto.DiskFault;
import io.rackweave.stripes.proto.DiskState;
import io.rackweave.stripes.proto.NodeReport;
import io.rackweave.transport.Futures;
import io.rackweave.transport.Liveness;
import io.rackweave.transport.PeerException;
import java.io.IOException;
import java.time.Duration;
import java.util.Collection;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Future;
import java.util.function.Supplier;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/** Which nodes and disks can be used now, as this node has heard. No call blocks on the network. */
public final class ClusterHealth {
    private record Parsed(ByteString bytes, NodeReport report) {}

    /** How often a call that waits looks whether its nodes are still up. */
    public static final Duration LOOK_UP_EVERY = Duration.ofMillis(200);

    private final Liveness detector;
    private final Supplier<Topology> topology;
    private final NodeId self;
    private final Supplier<NodeReport> ownReport;
    private final Map<NodeId, Parsed> reports = new ConcurrentHashMap<>();

    /** {@code ownReport} is asked for every read, so it must answer at once. */
    public ClusterHealth(Liveness detector, Supplier<Topology> topology, NodeId self, Supplier<NodeReport> ownReport) {
        this.detector = detector;
        this.topology = topology;
        this.self = self;
        this.ownReport = ownReport;
    }

    public Topology topology() {
        return topology.get();
    }

    public NodeId self() {
        return self;
    }

    public Liveness detector() {
        return detector;
    }

    /** Answering, and a member of this node's cluster. */
    public boolean isUp(NodeId node) {
        return isUp(node, lastReport(node));
    }

    private boolean isUp(NodeId node, NodeReport report) {
        long cluster = report.getCluster();
        return cluster != 0 && cluster == ownReport.get().getCluster() && detector.isUp(node);
    }

    /** The nodes that answer, but whose data belongs to another cluster than this node's. */
    public List<NodeId> strangers() {
        long own = ownReport.get().getCluster();
        return topology().nodeIds().stream()
                .filter(node -> {
                    long cluster = lastReport(node).getCluster();
                    return own != 0 && cluster != 0 && cluster != own && detector.isUp(node);
                })
                .toList();
    }

    /** Empty for a node that was never heard. It stays while the node is down. */
    public NodeReport lastReport(NodeId node) {
        if (node.equals(self)) {
            return ownReport.get();
        }
        ByteString bytes = detector.report(node).orElse(ByteString.EMPTY);
        Parsed parsed = reports.get(node);
        if (parsed == null || !parsed.bytes().equals(bytes)) {
            parsed = new Parsed(bytes, parse(bytes));
            reports.put(node, parsed);
        }
        return parsed.report();
    }

    private static NodeReport parse(ByteString bytes) {
        try {
            return NodeReport.parseFrom(bytes);
        } catch (InvalidProtocolBufferException e) {
            // A node whose report makes no sense is no more use than one that never answered.
            return NodeReport.getDefaultInstance();
        }
    }

    /** The node is up, and still has that disk in service. */
    public boolean isUsable(NodeId node, long disk) {
        NodeReport report = lastReport(node);
        return isUp(node, report) && diskIn(report, disk) != null;
    }

    private static @Nullable DiskState diskIn(NodeReport report, long disk) {
        for (int i = 0; i < report.getDisksCount(); i++) {
            if (report.getDisks(i).getId() == disk) {
                return report.getDisks(i);
            }
        }
        return null;
    }

    public boolean isUsable(Holder holder) {
        return isUsable(Stripes.node(holder), holder.getDisk());
    }

    /** Whether the node has said that this part of it is out of service. */
    public boolean hasFault(NodeId node, DiskFault.Part part) {
        for (DiskFault fault : lastReport(node).getFaultsList()) {
            if (fault.getPart() == part) {
                return true;
            }
        }
        return false;
    }

    /** Whether this part of the node has failed for good, or has been away for longer than it is waited for. */
    public boolean hasLost(NodeId node, DiskFault.Part part, Optional<Duration> waitFor) {
        return lastReport(node).getFaultsList().stream()
                .filter(fault -> fault.getPart() == part)
                .anyMatch(fault -> !fault.getTemporary()
                        || waitFor.filter(limit -> fault.getAwaySeconds() >= limit.toSeconds())
                                .isPresent());
    }

    /** If the node is up and has a disk that may come back, as a hung one does: how long that has been away. */
    public Optional<Duration> diskAwayFor(NodeId node) {
        return lastReport(node).getFaultsList().stream()
                .filter(fault -> fault.hasAwaySeconds() && isUp(node))
                .map(fault -> Duration.ofSeconds(fault.getAwaySeconds()))
                .max(Comparator.naturalOrder());
    }

    /** Whether a node is up that runs the release of format 1, and so could not apply newer catalog commands. */
    public boolean hasOutdatedNode() {
        return topology().nodeIds().stream()
                .anyMatch(node -> isUp(node) && !lastReport(node).hasMembersRevision());
    }

    /** The node is up, and its log is in service. */
    public boolean canLog(NodeId node) {
        return isUp(node) && !hasFault(node, DiskFault.Part.LOG);
    }

    /** Of the holder's disk, as last reported. */
    public long freeBytes(Holder holder) {
        DiskState disk = diskIn(lastReport(Stripes.node(holder)), holder.getDisk());
        return disk == null ? 0 : disk.getFreeBytes();
    }

    public boolean isWhole(Stripe stripe) {
        return StripeFiles.holders(stripe).stream().allMatch(this::isUsable);
    }

    /** Waits for a call that may rightly take long, and gives it up as soon as a node that it needs is down. */
    public <T> T awaitWhileUp(Collection<NodeId> needed, Future<T> call) throws IOException {
        while (!Futures.completesWithin(call, LOOK_UP_EVERY)) {
            for (NodeId node : needed) {
                if (!isUp(node) && call.cancel(false)) {
                    throw new PeerException(node, PeerException.Kind.UNREACHABLE, "it stopped answering");
                }
            }
        }
        return Futures.await(call);
    }

    /** The nodes that can take new chunks: active, up, and with a disk in service. */
    public Map<NodeId, Long> freeBytes() {
        var free = new LinkedHashMap<NodeId, Long>();
        for (NodeId node : topology().activeIds()) {
            List<DiskState> disks = lastReport(node).getDisksList();
            if (isUp(node) && !disks.isEmpty()) {
                free.put(node, disks.stream().mapToLong(DiskState::getFreeBytes).sum());
            }
        }
        return free;
    }

    /** Any other node that can take work, or this one if there is none. */
    public NodeId anotherWorker(RandomGenerator random) {
        List<NodeId> others =
                freeBytes().keySet().stream().filter(node -> !node.equals(self)).toList();
        return others.isEmpty() ? self : others.get(random.nextInt(others.size()));
    }
}
