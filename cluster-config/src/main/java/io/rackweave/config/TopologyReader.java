package io.rackweave.config;

import java.net.InetAddress;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Pattern;

/** Reads the {@code racks} section, and refuses nodes that would collide with each other. */
final class TopologyReader {
    private static final int DEFAULT_PORT = 9000;
    private static final Pattern HOST_NAME = Pattern.compile("(?=.*[A-Za-z])\\w([\\w.-]{0,251}\\w)?\\.?");
    private static final String NODE_EXAMPLE = "- {id: a1, host: 10.0.0.1, port: 9000, data: [/mnt/disk1]}";

    private final Path directory;
    private final List<NodeConfig> nodes = new ArrayList<>();

    private TopologyReader(Path directory) {
        this.directory = directory;
    }

    static Topology read(Setting racks, Path directory) {
        TopologyReader reader = new TopologyReader(directory);
        Map<String, Setting> entries = racks.section().entries();
        if (entries.isEmpty())
            throw racks.error("there is no rack", "Name a rack, and list its nodes like " + NODE_EXAMPLE);
        entries.forEach((name, rack) -> {
            RackId id = new RackId(rack.requireName(name));
            if (rack.list().isEmpty())
                throw rack.error("the rack has no node", "Remove it, or list its nodes like " + NODE_EXAMPLE);
            rack.list().forEach(node -> reader.add(id, node));
        });
        return new Topology(reader.nodes);
    }

    private void add(RackId rack, Setting setting) {
        Section section = setting.section();
        Setting id = section.required("id");
        Setting host = section.required("host");
        int port = section.optional("port", value -> value.integer(1, 65_536 - NodeConfig.PORTS), DEFAULT_PORT);
        Setting data = section.required("data");
        Optional<Rate> network = section.optional("network", value -> Optional.of(value.rate()), Optional.empty());
        Optional<Rate> disk = section.optional("disk", value -> Optional.of(value.rate()), Optional.empty());
        Optional<Rate> perPeer =
                section.optional("network-per-peer", value -> Optional.of(value.rate()), Optional.empty());
        section.checkKeys();
        NodeConfig node = new NodeConfig(
                new NodeId(id.name()), rack, host(host), port, directories(data), network, disk, perPeer);
        for (NodeConfig other : nodes) {
            if (other.id().value().equalsIgnoreCase(node.id().value())) {
                throw id.error(
                        "rack " + other.rack() + " already has a node " + other.id(),
                        "Give every node its own id, whatever the case");
            }
            if (address(other).equals(address(node)) && Math.abs(other.port() - port) < NodeConfig.PORTS) {
                throw section.optional("port", value -> value, setting)
                        .error(
                                "ports %d to %d on %s overlap node %s's %d to %d"
                                        .formatted(
                                                port,
                                                node.raftPort(),
                                                node.host(),
                                                other.id(),
                                                other.port(),
                                                other.raftPort()),
                                "Keep the ports of nodes on one host at least " + NodeConfig.PORTS + " apart");
            }
            if (machine(other).equals(machine(node))) {
                node.data().forEach(path -> requireApart(data, path, other.data(), "node " + other.id() + "'s"));
            }
        }
        nodes.add(node);
    }

    private static String host(Setting setting) {
        String host = setting.text().replaceFirst("^\\[(.*)]$", "$1");
        if (HOST_NAME.matcher(host).matches()) return host;
        InetAddress address;
        try {
            address = InetAddress.ofLiteral(host);
        } catch (IllegalArgumentException _) {
            address = null;
        }
        // Java would also take "10.1" or "010.0.0.1", which other tools read differently.
        if (address == null || (!host.contains(":") && !address.getHostAddress().equals(host))) {
            throw setting.error(
                    "'" + host + "' is not a host name or IP address",
                    "Write only the name or address, without a scheme or port");
        }
        if (address.isAnyLocalAddress()) {
            throw setting.error(
                    "other nodes cannot connect to " + host, "Write the address at which they reach this node");
        }
        return host;
    }

    private List<Path> directories(Setting data) {
        List<Path> paths = new ArrayList<>();
        for (Setting item : data.list()) {
            String text = item.text();
            if ("~$\u2018\u201C".indexOf(text.charAt(0)) >= 0) {
                throw item.error(
                        "'" + text + "' would be taken literally", "Write the path in full, with plain quotes or none");
            }
            try {
                Path path = directory.resolve(text).normalize();
                requireApart(item, path, paths, "the same node's");
                paths.add(path);
            } catch (InvalidPathException e) {
                throw item.error(
                        "'" + text + "' is not a path here (" + e.getReason() + ")",
                        "Use plain characters, or a UTF-8 locale");
            }
        }
        if (paths.isEmpty())
            throw data.error("the node has no data directory", "List one for each disk, like [/mnt/disk1]");
        return paths;
    }

    private static void requireApart(Setting setting, Path path, List<Path> taken, String owner) {
        for (Path other : taken) {
            if (path.startsWith(other) || other.startsWith(path)) {
                throw setting.error(
                        path + " overlaps " + owner + " " + other,
                        "Give every disk of every node a directory of its own");
            }
        }
    }

    private static String address(NodeConfig node) {
        String host = node.host().toLowerCase(Locale.ROOT);
        return host.equals("localhost") ? "127.0.0.1" : host;
    }

    /** Loopback addresses have ports of their own, but share their disks. */
    private static String machine(NodeConfig node) {
        String address = address(node);
        return address.startsWith("127.") || address.equals("::1") ? "localhost" : address;
    }
}
