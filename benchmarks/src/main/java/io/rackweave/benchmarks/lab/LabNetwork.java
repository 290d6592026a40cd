package io.rackweave.benchmarks.lab;

import io.rackweave.config.NodeId;
import io.rackweave.config.RackId;
import io.rackweave.config.Rate;
import io.rackweave.config.Topology;
import io.rackweave.testing.Command;
import io.rackweave.testing.NodeNetwork;
import java.io.UncheckedIOException;
import java.net.InetSocketAddress;
import java.net.NetworkInterface;
import java.net.SocketException;
import java.util.Collection;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Collectors;

/**
 * The lab's wiring. Each node has a namespace and a link to its rack's bridge, and each bridge an uplink to the core.
 * A separate bridge, neither shaped nor counted, joins this JVM to every node.
 */
public final class LabNetwork implements NodeNetwork, AutoCloseable {
    // Jumbo frames, as in most data centres: headers and acknowledgements add about 1%.
    private static final int MTU = 9000;
    // Short windows and long queues mean no drops, so no byte is counted twice, and little delay.
    private static final int WINDOW_BYTES = 128 << 10;
    private static final int QUEUE_BYTES = 32 << 20;
    private static final String CLIENT_LINK = "rackweave-lab";
    private static final String CLIENT_ADDRESS = "10.78.0.1";

    private final Topology layout;
    private final Namespace switches;
    private final Map<NodeId, Namespace> hosts = new HashMap<>();

    /** Builds the network with no link shaped yet. One can exist at a time. */
    public LabNetwork(Topology layout) {
        requireOwnNamespace();
        this.layout = layout;
        switches = new Namespace();
        try {
            switches.batch("ip", bridge("core") + bridge("clients"));
            layout.racks().forEach(this::addRack);
            layout.nodeIds().forEach(this::addNode);
            addClient();
        } catch (RuntimeException e) {
            closeNamespaces();
            throw e;
        }
    }

    @Override
    public InetSocketAddress assign(NodeId node) {
        return InetSocketAddress.createUnresolved(address(node), 9000);
    }

    @Override
    public List<String> commandPrefix(NodeId node) {
        return host(node).commandPrefix();
    }

    /** Lets later connections' windows grow as they would outside the lab, for experiments that shape no link. */
    public void openWindows() {
        hosts.values().forEach(host -> host.batch("ip", "route replace 10.77.0.0/16 dev eth0 congctl reno\n"));
    }

    /** Limits the node's link, in each direction. It can be changed while traffic flows. */
    public void shapeNode(NodeId node, Rate rate) {
        host(node).batch("tc", tokenBucket("eth0", rate));
        switches.batch("tc", tokenBucket("node-" + node, rate));
    }

    public void unshapeNode(NodeId node) {
        host(node).batch("tc", "qdisc replace dev eth0 root pfifo\n");
        switches.batch("tc", "qdisc replace dev node-" + node + " root pfifo\n");
    }

    /** Limits the rack's uplink, in each direction. It can be changed while traffic flows. */
    public void shapeUplink(RackId rack, Rate rate) {
        switches.batch("tc", tokenBucket("up-" + rack, rate) + tokenBucket("down-" + rack, rate));
    }

    public void shapeNodes(Rate rate) {
        layout.nodeIds().forEach(node -> shapeNode(node, rate));
    }

    public void shapeUplinks(Rate rate) {
        layout.racks().forEach(rack -> shapeUplink(rack, rate));
    }

    /** Silently loses every packet from one node to these others, and none of those that come back. */
    public void cut(NodeId from, Collection<NodeId> to) {
        // Frames for a hardware address that nobody has.
        neighbours(from, to, "replace", " lladdr 02:00:00:00:00:00 nud permanent");
    }

    public void mend(NodeId from, Collection<NodeId> to) {
        neighbours(from, to, "delete", "");
    }

    private void neighbours(NodeId from, Collection<NodeId> to, String verb, String options) {
        host(from)
                .batch(
                        "ip",
                        to.stream()
                                .map(node -> "neighbour " + verb + " " + address(node) + " dev eth0" + options + "\n")
                                .collect(Collectors.joining()));
    }

    /** The counts since the network was built. */
    public Traffic traffic() {
        Map<String, Traffic.Link> counters = switches.counters();
        Map<NodeId, Traffic.Link> nodes = new LinkedHashMap<>();
        Map<RackId, Traffic.Link> racks = new LinkedHashMap<>();
        layout.nodeIds()
                .forEach(node -> nodes.put(
                        node,
                        Objects.requireNonNull(counters.get("node-" + node)).reversed()));
        layout.racks().forEach(rack -> racks.put(rack, Objects.requireNonNull(counters.get("up-" + rack))));
        return new Traffic(nodes, racks);
    }

    @Override
    public void close() {
        try {
            // The kernel removes a dead namespace's links only later, and the next lab needs the name.
            Command.run("ip", "link", "delete", CLIENT_LINK);
        } finally {
            closeNamespaces();
        }
    }

    private void closeNamespaces() {
        hosts.values().forEach(Namespace::close);
        switches.close();
    }

    private void addRack(RackId rack) {
        switches.batch(
                "ip",
                bridge("rack-" + rack)
                        + veth("up-" + rack, "down-" + rack, switches.pid())
                        + plug("up-" + rack, "rack-" + rack)
                        + plug("down-" + rack, "core"));
    }

    private void addNode(NodeId node) {
        Namespace host = new Namespace();
        hosts.put(node, host);
        switches.batch(
                "ip",
                veth("node-" + node, "eth0", host.pid())
                        + plug("node-" + node, "rack-" + layout.rackOf(node))
                        + veth("client-" + node, "eth1", host.pid())
                        + plug("client-" + node, "clients"));
        host.batch(
                "ip", up("lo") + up("eth0") + up("eth1") + """
                address add %s/32 dev eth0
                route add 10.77.0.0/16 dev eth0 window %d congctl reno
                route add %s dev eth1 congctl reno
                """.formatted(address(node), WINDOW_BYTES, CLIENT_ADDRESS));
    }

    private void addClient() {
        switches.batch("ip", veth("client", CLIENT_LINK, ProcessHandle.current().pid()) + plug("client", "clients"));
        Command.run("ip", "address", "add", CLIENT_ADDRESS + "/32", "dev", CLIENT_LINK);
        Command.run("ip", "link", "set", CLIENT_LINK, "up");
        Command.run("ip", "route", "add", "10.77.0.0/16", "dev", CLIENT_LINK, "congctl", "reno");
    }

    private Namespace host(NodeId node) {
        return Objects.requireNonNull(hosts.get(node), "There is no node " + node);
    }

    private String address(NodeId node) {
        RackId rack = layout.rackOf(node);
        return "10.77.%d.%d"
                .formatted(
                        layout.racks().indexOf(rack) + 1, layout.nodesIn(rack).indexOf(layout.node(node)) + 1);
    }

    private static String bridge(String name) {
        return "link add " + name + " type bridge mcast_snooping 0\n" + up(name);
    }

    private static String veth(String name, String peer, long peerNamespacePid) {
        return "link add %s mtu %d type veth peer name %s mtu %d netns %d\n"
                .formatted(name, MTU, peer, MTU, peerNamespacePid);
    }

    private static String plug(String link, String bridge) {
        return "link set " + link + " master " + bridge + "\n" + up(link);
    }

    /** Without an IPv6 address, an idle link is silent. */
    private static String up(String link) {
        return "link set " + link + " addrgenmode none\nlink set " + link + " up\n";
    }

    /** A burst passes at no cost in time, so it is kept to two frames or two milliseconds. */
    private static String tokenBucket(String link, Rate rate) {
        long burst = Math.max(2L * (MTU + 14), rate.bytesPerSecond() / 500);
        return "qdisc replace dev %s root tbf rate %dbit burst %d limit %d\n"
                .formatted(link, 8 * rate.bytesPerSecond(), burst, QUEUE_BYTES);
    }

    /** The lab adds an address and a route beside this JVM, which must not touch the machine's own network. */
    private static void requireOwnNamespace() {
        try {
            if (NetworkInterface.networkInterfaces()
                    .allMatch(link -> link.getName().equals("lo"))) return;
        } catch (SocketException e) {
            throw new UncheckedIOException(e);
        }
        throw new IllegalStateException(
                "The rack lab needs an empty network namespace. Close any other lab, and start the "
                        + "experiment with benchmarks/run, as root or where user namespaces are allowed.");
    }
}
