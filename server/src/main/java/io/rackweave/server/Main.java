package io.rackweave.server;

import io.rackweave.config.ConfigException;
import io.rackweave.server.cli.CompletionCommand;
import io.rackweave.server.cli.DevCommand;
import io.rackweave.server.cli.Examples;
import io.rackweave.server.cli.InitCommand;
import io.rackweave.server.cli.NodeCommand;
import io.rackweave.server.cli.PlanCommand;
import io.rackweave.server.cli.admin.AdminCommand;
import io.rackweave.server.node.Machine;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.security.SecureRandom;
import java.util.Map;
import java.util.Objects;
import java.util.function.Supplier;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.ScopeType;

/** The {@code rackweave} program. */
@Command(
        name = "rackweave",
        description = "An S3-compatible object store that spends few bytes across racks.",
        scope = ScopeType.INHERIT,
        mixinStandardHelpOptions = true,
        versionProvider = Main.Version.class)
public final class Main {
    private Main() {}

    public static void main(String[] arguments) {
        System.exit(run(arguments, Machine::real));
    }

    /** Returns the exit status. Benchmarks call it with a machine that has a baseline's parts. */
    public static int run(String[] arguments, Supplier<Machine> machine) {
        // The JVM has already replaced what it could not decode, and a key or a path would silently be another.
        if (!"UTF-8".equals(System.getProperty("sun.jnu.encoding"))
                && String.join(" ", arguments).indexOf('\uFFFD') >= 0) {
            System.err.println("rackweave: an argument is not text in this locale. Set LC_ALL=C.UTF-8, and try again.");
            return CommandLine.ExitCode.USAGE;
        }
        return commandLine(System.getenv(), machine).execute(arguments);
    }

    /** Every command, with {@code environment} for those of {@code admin}. */
    public static CommandLine commandLine(Map<String, String> environment, Supplier<Machine> machine) {
        CommandLine program = new CommandLine(new Main())
                .addSubcommand(new DevCommand(machine))
                .addSubcommand(new InitCommand(SecureRandom::new))
                .addSubcommand(new PlanCommand())
                .addSubcommand(new NodeCommand(machine))
                .addSubcommand(new AdminCommand(environment))
                .addSubcommand(new CompletionCommand())
                .setExpandAtFiles(false)
                .setExecutionExceptionHandler(Main::explain);
        Examples.addTo(program);
        return program;
    }

    /** What the operator can fix gets a sentence; only a bug gets a stack trace. */
    private static int explain(Exception failure, CommandLine command, CommandLine.ParseResult parsed)
            throws Exception {
        Throwable cause = failure instanceof UncheckedIOException wrapper ? wrapper.getCause() : failure;
        if (!(cause instanceof IOException || cause instanceof ConfigException)) {
            throw failure;
        }
        command.getErr().println("rackweave: " + cause.getMessage());
        return 1;
    }

    static final class Version implements CommandLine.IVersionProvider {
        @Override
        public String[] getVersion() {
            return new String[] {
                "rackweave "
                        + Objects.requireNonNullElse(Main.class.getPackage().getImplementationVersion(), "(unpackaged)")
            };
        }
    }
}
