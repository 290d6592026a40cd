package io.rackweave.server.cli;

import io.rackweave.config.ClusterConfig;
import io.rackweave.config.ConfigException;
import io.rackweave.config.StorageClass;
import io.rackweave.metadata.raft.DurableFiles;
import io.rackweave.server.admin.Survival;
import io.rackweave.server.node.LoopbackPorts;
import io.rackweave.server.node.Secrets;
import io.rackweave.server.node.StartupException;
import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.Callable;
import java.util.function.Supplier;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** {@code rackweave init}. */
@Command(name = "init", description = "Write a config and new secrets for a topology. It overwrites nothing.")
public final class InitCommand implements Callable<Integer> {
    private static final int MOST_RACKS = 26;
    private static final int MOST_IN_A_RACK = 100;

    private final Supplier<RandomGenerator> random;

    @Spec
    private @Nullable CommandSpec spec;

    @Parameters(paramLabel = "DIR", description = "Where cluster.yaml and secrets.env go.")
    private Path directory = Path.of("");

    @Option(
            names = "--rack",
            paramLabel = "NAME=HOST,HOST",
            description = "A rack and its nodes' addresses. Repeat it for each rack.")
    private List<String> racks = new ArrayList<>();

    @Option(
            names = "--racks",
            split = ",",
            paramLabel = "NODES",
            description = "Instead, racks of these sizes, all on this machine.")
    private List<Integer> sizes = new ArrayList<>();

    @Option(
            names = "--data",
            paramLabel = "DIR",
            description =
                    "A node's data directory. Repeat it for each disk. Default: /var/lib/rackweave, or with --racks, data beside the config.")
    private List<String> disks = new ArrayList<>();

    @Option(names = "--port", paramLabel = "PORT", description = "The S3 port of a host's first node. Default: 9000.")
    private int port = 9000;

    @Option(names = "--name", paramLabel = "NAME", description = "The cluster's name. Default: rackweave.")
    private String name = "rackweave";

    @Option(
            names = "--standard",
            split = ",",
            paramLabel = "KEY=VALUE",
            description = "The keys of the class STANDARD. Default: what suits the racks.")
    private Map<String, String> standard = new LinkedHashMap<>();

    public InitCommand(Supplier<RandomGenerator> random) {
        this.random = random;
    }

    @Override
    public Integer call() throws IOException {
        List<String> defaultDisks = List.of(sizes.isEmpty() ? "/var/lib/rackweave" : "data");
        var draft = new ConfigDraft(name, hostsByRack(), port, disks.isEmpty() ? defaultDisks : disks);
        Path configFile = directory.resolve("cluster.yaml");
        Path secretsFile = directory.resolve("secrets.env");
        for (Path file : List.of(configFile, secretsFile)) {
            if (Files.exists(file, LinkOption.NOFOLLOW_LINKS)) {
                throw new StartupException(file + " exists, and a cluster may depend on it. Choose another directory.");
            }
        }
        ClusterConfig config = write(draft, configFile);
        Secrets.generateInto(secretsFile, random.get());
        PrintWriter out = commandLine().getOut();
        out.print("""
                Wrote %s and %s, for %s in %s.
                %s

                Every node needs both files. Keep a copy of the secrets: encrypted objects are lost without them.
                To start a node:

                set -a; . %s; set +a
                rackweave node --config %s --id %s
                """.formatted(
                        configFile,
                        secretsFile,
                        Text.count(config.topology().nodes().size(), "node"),
                        Text.count(config.topology().racks().size(), "rack"),
                        Survival.describe(config),
                        Text.forShell(secretsFile.toAbsolutePath().toString()),
                        Text.forShell(configFile.toAbsolutePath().toString()),
                        config.topology().nodeIds().getFirst()));
        out.flush();
        return 0;
    }

    /** The file gets its name only once the reader that nodes use has accepted it. */
    private ClusterConfig write(ConfigDraft draft, Path file) throws IOException {
        Path staged = directory.resolve("cluster.yaml.new");
        try {
            Files.createDirectories(directory);
            try {
                Files.writeString(staged, draft.text(standard));
                StorageClass chosen = ClusterConfig.load(staged).standardClass();
                Files.writeString(staged, draft.text(standard.isEmpty() ? ConfigDraft.keysOf(chosen) : standard));
                DurableFiles.publish(staged, file);
            } finally {
                Files.deleteIfExists(staged);
            }
        } catch (ConfigException e) {
            throw new StartupException("These options give no usable config: " + e.advice());
        } catch (IOException e) {
            throw StartupException.about(directory, e);
        }
        return ClusterConfig.load(file);
    }

    private Map<String, List<String>> hostsByRack() {
        if (racks.isEmpty() == sizes.isEmpty()) {
            throw new ParameterException(commandLine(), "Give either --rack for each rack, or --racks.");
        }
        if (sizes.size() > MOST_RACKS || sizes.stream().anyMatch(size -> size < 1 || size > MOST_IN_A_RACK)) {
            throw new ParameterException(
                    commandLine(),
                    "--racks takes up to %d sizes, each from 1 to %d.".formatted(MOST_RACKS, MOST_IN_A_RACK));
        }
        Map<String, List<String>> hosts = new LinkedHashMap<>();
        for (int size : sizes) {
            hosts.put(Character.toString('a' + hosts.size()), Collections.nCopies(size, LoopbackPorts.HOST));
        }
        for (String rack : racks) {
            if (!rack.matches("[^=]+=[^,=]+(,[^,=]+)*+")) {
                throw new ParameterException(
                        commandLine(),
                        "'%s' is no rack. Write it like a=10.0.0.1,10.0.0.2.".formatted(Text.printable(rack)));
            }
            String[] parts = rack.split("=", 2);
            hosts.computeIfAbsent(parts[0], _ -> new ArrayList<>())
                    .addAll(List.of(parts[1].strip().split(" *, *", -1)));
        }
        return hosts;
    }

    private CommandLine commandLine() {
        return Objects.requireNonNull(spec).commandLine();
    }
}
