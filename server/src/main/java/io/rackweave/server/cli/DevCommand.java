package io.rackweave.server.cli;

import io.rackweave.config.AuditConfig;
import io.rackweave.config.ClusterConfig;
import io.rackweave.config.NodeConfig;
import io.rackweave.config.Topology;
import io.rackweave.server.admin.Survival;
import io.rackweave.server.node.LocalCluster;
import io.rackweave.server.node.LoopbackPorts;
import io.rackweave.server.node.Machine;
import io.rackweave.server.node.Secrets;
import io.rackweave.server.node.StartupException;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Help.Visibility;
import picocli.CommandLine.Option;

/** {@code rackweave dev}. */
@Command(
        name = "dev",
        description = "Run three racks of three nodes in one process, on loopback only.",
        showDefaultValues = true)
public final class DevCommand implements Callable<Integer> {
    private static final int LAST_PORT = 65_535;

    private final Supplier<Machine> machines;

    @Option(names = "--data", paramLabel = "DIR", description = "Where the nodes keep their data and secrets.")
    private Path data = Path.of("data", "dev");

    @Option(
            names = "--port",
            paramLabel = "PORT",
            description = "Node a1's S3 port. It uses the next three too; the first is the admin API's.")
    private int port = 9000;

    @Option(
            names = "--audit",
            paramLabel = "DIR",
            description = "Keep an audit log there.",
            showDefaultValue = Visibility.NEVER)
    private @Nullable Path audit;

    public DevCommand(Supplier<Machine> machines) {
        this.machines = machines;
    }

    @Override
    public Integer call() throws IOException, InterruptedException {
        if (port < 1 || port > LAST_PORT - NodeConfig.PORTS + 1) {
            throw new StartupException(
                    "--port must be from 1 to " + (LAST_PORT - NodeConfig.PORTS + 1) + ", not " + port + ".");
        }
        // Before the other eight nodes start, and call whatever listens there.
        for (int needed = port; needed < port + NodeConfig.PORTS; needed++) {
            if (!LoopbackPorts.isFree(needed)) {
                throw new StartupException(
                        "Port %d is in use, or not open to this user. Stop what uses it, or give --port the first of four free ports."
                                .formatted(needed));
            }
        }
        Machine machine = machines.get();
        Secrets secrets = Secrets.fromOrGenerated(System.getenv(), data.resolve("secrets"), machine.random());
        ClusterConfig config =
                ClusterConfig.of(topology(new LoopbackPorts(machine.random()))).withName("dev");
        var cluster =
                new LocalCluster(audit == null ? config : config.with(AuditConfig.in(audit)), secrets, _ -> machine);
        try {
            cluster.startAll();
        } catch (IOException e) {
            cluster.close();
            throw e;
        }
        return UntilStopped.serve(
                cluster::close, () -> System.out.print(welcome(config, secrets)), new CompletableFuture<>());
    }

    private Topology topology(LoopbackPorts ports) throws IOException {
        var nodes = new ArrayList<NodeConfig>();
        for (String rack : List.of("a", "b", "c")) {
            for (int number = 1; number <= 3; number++) {
                String id = rack + number;
                nodes.add(NodeConfig.of(
                        id,
                        rack,
                        LoopbackPorts.HOST,
                        nodes.isEmpty() ? ports.reserve(port) : ports.next(),
                        data.resolve(id)));
            }
        }
        return new Topology(nodes);
    }

    private String welcome(ClusterConfig config, Secrets secrets) {
        String endpoint = "http://" + LoopbackPorts.HOST + ":" + port;
        return """
                Rackweave is ready: 9 nodes in 3 racks. %s

                  S3     %s
                  Admin  http://%s:%d  (the console, in a browser)
                  Data   %s

                Paste this into another shell to use the aws CLI and 'rackweave admin':

                export AWS_ACCESS_KEY_ID=%s
                export AWS_SECRET_ACCESS_KEY=%s
                export AWS_DEFAULT_REGION=us-east-1
                export AWS_ENDPOINT_URL=%s
                export RACKWEAVE_ADMIN_TOKEN=%s

                Ctrl-C stops it.
                """.formatted(
                        Survival.describe(config),
                        endpoint,
                        LoopbackPorts.HOST,
                        port + 1,
                        data.toAbsolutePath(),
                        Text.forShell(secrets.accessKey()),
                        Text.forShell(secrets.secretKey()),
                        endpoint,
                        Text.forShell(secrets.adminToken()));
    }
}
