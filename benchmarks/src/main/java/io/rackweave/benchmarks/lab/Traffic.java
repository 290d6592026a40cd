package io.rackweave.benchmarks.lab;

import io.rackweave.config.NodeId;
import io.rackweave.config.RackId;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Objects;

/** Bytes on each node's link and each rack's uplink, as the kernel counts them: with headers and acknowledgements. */
public record Traffic(Map<NodeId, Link> nodes, Map<RackId, Link> racks) {
    /** As the node or rack sees it. */
    public record Link(long sent, long received) {
        Link minus(Link other) {
            return new Link(sent - other.sent, received - other.received);
        }

        Link reversed() {
            return new Link(received, sent);
        }
    }

    public Link node(String id) {
        return Objects.requireNonNull(nodes.get(new NodeId(id)), id);
    }

    public Link rack(String id) {
        return Objects.requireNonNull(racks.get(new RackId(id)), id);
    }

    public long crossRackBytes() {
        return racks.values().stream().mapToLong(Link::sent).sum();
    }

    /** All bytes between nodes, inside racks and across them. */
    public long totalBytes() {
        return nodes.values().stream().mapToLong(Link::sent).sum();
    }

    public Traffic since(Traffic earlier) {
        return new Traffic(minus(nodes, earlier.nodes), minus(racks, earlier.racks));
    }

    private static <K> Map<K, Link> minus(Map<K, Link> later, Map<K, Link> earlier) {
        Map<K, Link> difference = new LinkedHashMap<>(later);
        earlier.forEach((key, link) -> difference.merge(key, link, Link::minus));
        return difference;
    }
}
