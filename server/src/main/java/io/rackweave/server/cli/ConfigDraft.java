package io.rackweave.server.cli;

import com.fasterxml.jackson.databind.node.TextNode;
import io.rackweave.config.NodeConfig;
import io.rackweave.config.StorageClass;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.Collectors;

/** The text of a new config file. Nodes that share a host get ports and directories of their own. */
record ConfigDraft(String name, Map<String, List<String>> hostsByRack, int firstPort, List<String> disks) {
    static Map<String, String> keysOf(StorageClass plain) {
        Map<String, String> keys = new LinkedHashMap<>();
        keys.put("data", Integer.toString(plain.data()));
        keys.put("parity", Integer.toString(plain.parity()));
        keys.put("rack-failures", Integer.toString(plain.rackFailures()));
        return keys;
    }

    /** With no keys for STANDARD, the file names no class. */
    String text(Map<String, String> standard) {
        var text = new StringBuilder("# Every node gets this same file; docs/configuration.md explains each key.\n");
        text.append("cluster: ").append(scalar(name)).append("\n\n");
        if (!standard.isEmpty()) {
            text.append(standard.entrySet().stream()
                    .map(key -> scalar(key.getKey()) + ": " + scalar(key.getValue()))
                    .collect(Collectors.joining(", ", "storage-classes:\n  STANDARD: {", "}\n\n")));
        }
        text.append("# A node listens on its port (S3) and the next three (admin, peers, Raft).\nracks:\n");
        Map<String, Long> nodesOnHost = hostsByRack.values().stream()
                .flatMap(List::stream)
                .collect(Collectors.groupingBy(Function.identity(), Collectors.counting()));
        Map<String, Integer> written = new HashMap<>();
        hostsByRack.forEach((rack, hosts) -> {
            text.append("  ").append(scalar(rack)).append(":\n");
            for (int index = 0; index < hosts.size(); index++) {
                String host = hosts.get(index);
                // Node 11 of rack1 and node 1 of rack11 must differ.
                String id = rack + (rack.matches(".*\\d") ? "-" : "") + (index + 1);
                int port = firstPort + NodeConfig.PORTS * (written.merge(host, 1, Integer::sum) - 1);
                boolean shared = nodesOnHost.getOrDefault(host, 0L) > 1;
                String data = disks.stream()
                        .map(disk -> scalar(shared ? disk + "/" + id : disk))
                        .collect(Collectors.joining(", "));
                text.append("    - {id: %s, host: %s, port: %s, data: [%s]}\n"
                        .formatted(scalar(id), scalar(host), Integer.toString(port), data));
            }
        });
        return text.toString();
    }

    /** A JSON string is a YAML string too. */
    private static String scalar(String value) {
        return value.matches("(?i)(?!null$)[\\w/][\\w./-]*") ? value : new TextNode(value).toString();
    }
}
