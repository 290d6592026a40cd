package io.rackweave.it;

import io.rackweave.server.cli.admin.AdminCommand;
import io.rackweave.testing.Command;
import io.rackweave.testing.EmbeddedCluster;
import io.rackweave.testing.NodeProcess;
import io.rackweave.testing.ProcessCluster;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import picocli.CommandLine;

/** Runs {@code rackweave admin} in this JVM. */
final class AdminCli {
    /** An error's message counts as output. */
    record Answer(int status, String out) {
        String orThrow() {
            return new Command.Result(status, out).orThrow();
        }
    }

    private AdminCli() {}

    static Answer run(EmbeddedCluster cluster, String node, String... arguments) {
        return runAt(cluster, "127.0.0.1:" + (cluster.s3Endpoint(node).getPort() + 1), arguments);
    }

    static Answer runAt(EmbeddedCluster cluster, String endpoint, String... arguments) {
        return runWith(cluster.secrets().environment(), endpoint, arguments);
    }

    static Answer run(ProcessCluster cluster, NodeProcess node, String... arguments) {
        return runWith(
                cluster.secrets().environment(),
                node.config().host() + ":" + node.config().adminPort(),
                arguments);
    }

    private static Answer runWith(Map<String, String> environment, String endpoint, String... arguments) {
        var out = new StringWriter();
        List<String> line = new ArrayList<>(List.of("--endpoint", endpoint));
        line.addAll(List.of(arguments));
        int status = new CommandLine(new AdminCommand(environment))
                .setOut(new PrintWriter(out))
                .setExecutionExceptionHandler((failure, _, _) -> {
                    out.write(failure.getMessage());
                    return 1;
                })
                .execute(line.toArray(String[]::new));
        return new Answer(status, out.toString());
    }
}
