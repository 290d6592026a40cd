package io.rackweave.server.cli;

import io.rackweave.config.ClusterConfig;
import io.rackweave.config.NodeConfig;
import io.rackweave.config.NodeId;
import io.rackweave.server.admin.Survival;
import io.rackweave.server.node.Machine;
import io.rackweave.server.node.Node;
import io.rackweave.server.node.Secrets;
import java.io.IOException;
import java.nio.file.Path;
import java.util.concurrent.Callable;
import java.util.function.Supplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** {@code rackweave node}. */
@Command(
        name = "node",
        description = "Run one node of a cluster.",
        footer = {
            "%nSecrets come from RACKWEAVE_ACCESS_KEY, RACKWEAVE_SECRET_KEY, RACKWEAVE_ADMIN_TOKEN and RACKWEAVE_CLUSTER_SECRET, or from files named by the same variables with _FILE added."
        })
public final class NodeCommand implements Callable<Integer> {
    private final Supplier<Machine> machines;

    @Option(
            names = "--config",
            required = true,
            paramLabel = "FILE",
            description = "The cluster's config, the same on every node.")
    private String configFile = "";

    @Option(names = "--id", required = true, paramLabel = "ID", description = "Which of the config's nodes this is.")
    private String id = "";

    public NodeCommand(Supplier<Machine> machines) {
        this.machines = machines;
    }

    @Override
    public Integer call() throws IOException, InterruptedException {
        ClusterConfig config = ClusterConfig.load(Path.of(configFile));
        Secrets secrets = Secrets.from(System.getenv());
        Machine machine = machines.get();
        Node node = Node.start(config, new NodeId(id), secrets, machine);
        NodeConfig self = node.config();
        Logger log = LoggerFactory.getLogger(NodeCommand.class);
        return UntilStopped.serve(
                () -> {
                    node.close();
                    log.info("Node {} has stopped", id);
                },
                () -> log.info(
                        "Node {} listens on {}: S3 on port {}, admin on {}. {} Coding runs on the {} kernel.",
                        id,
                        self.host(),
                        self.port(),
                        self.adminPort(),
                        Survival.describe(config),
                        machine.kernel().name()),
                node.rejection());
    }
}
