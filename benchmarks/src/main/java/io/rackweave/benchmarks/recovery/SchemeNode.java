package io.rackweave.benchmarks.recovery;

import io.rackweave.benchmarks.lab.PlainSender;
import io.rackweave.config.ClusterConfig;
import io.rackweave.config.NodeConfig;
import io.rackweave.config.NodeId;
import io.rackweave.server.Main;
import io.rackweave.server.node.Machine;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;

/** A real node that plans each recovery by the {@link Scheme} named in a file, and can also send over bare TCP. */
public final class SchemeNode {
    private SchemeNode() {}

    /** Takes a node's arguments: {@code node --config FILE --id ID}. */
    public static void main(String[] arguments) {
        Path config = Path.of(arguments[2]);
        NodeConfig self = ClusterConfig.load(config).topology().node(new NodeId(arguments[4]));
        Thread.ofPlatform().daemon().start(() -> {
            try {
                PlainSender.listen(self.host(), plainPort(self));
            } catch (IOException e) {
                throw new UncheckedIOException(e);
            }
        });
        System.exit(Main.run(
                arguments,
                () -> Machine.real()
                        .withRepairPlanners((rackOf, speeds) -> chosen(config).create(rackOf, speeds))));
    }

    static int plainPort(NodeConfig node) {
        return node.port() + NodeConfig.PORTS;
    }

    static void choose(Path config, Scheme scheme) throws IOException {
        Files.writeString(config.resolveSibling("scheme"), scheme.name());
    }

    private static Scheme chosen(Path config) {
        try {
            return Scheme.valueOf(Files.readString(config.resolveSibling("scheme")));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
