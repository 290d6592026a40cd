package io.rackweave.server.cli;

import com.fasterxml.jackson.databind.ObjectMapper;
import io.rackweave.config.ByteSize;
import io.rackweave.config.ClusterConfig;
import io.rackweave.server.admin.Survival;
import io.rackweave.server.plan.Forecast;
import io.rackweave.server.plan.LossModel;
import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.concurrent.Callable;
import java.util.function.Function;
import java.util.stream.DoubleStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Spec;

/** {@code rackweave plan}. */
@Command(
        name = "plan",
        description =
                "Tell a config's usable space, tolerance, cost of losing a node and loss probability. It needs no cluster.")
public final class PlanCommand implements Callable<Integer> {
    private static final long LEAST_DISK = 1L << 20;
    private static final long LARGEST_DISK = 1L << 50;

    @Spec
    private @Nullable CommandSpec spec;

    @Option(names = "--config", required = true, paramLabel = "FILE", description = "The cluster's config.")
    private Path configFile = Path.of("");

    @Option(
            names = "--disk-size",
            paramLabel = "SIZE",
            description = "Of each data directory. Default: ${DEFAULT-VALUE}.")
    private String diskSize = "1TiB";

    @Option(
            names = "--window",
            paramLabel = "TIME",
            converter = DurationConverter.class,
            defaultValue = "18h",
            description = "How long a failure stays unrepaired. Default: ${DEFAULT-VALUE}.")
    private Duration window = Duration.ZERO;

    @Option(
            names = "--node-years",
            paramLabel = "YEARS",
            description = "A node's mean life. Default: ${DEFAULT-VALUE}.")
    private double nodeYears = LossModel.NODE_YEARS;

    @Option(
            names = "--rack-years",
            paramLabel = "YEARS",
            description = "A rack's mean life. Default: ${DEFAULT-VALUE}.")
    private double rackYears = LossModel.RACK_YEARS;

    @Option(names = "--json", description = "Print JSON, and nothing else.")
    private boolean json;

    @Override
    public Integer call() throws IOException {
        if (window.isZero()
                || !DoubleStream.of(nodeYears, rackYears).allMatch(years -> years > 0 && Double.isFinite(years))) {
            throw new ParameterException(commandLine(), "--window, --node-years and --rack-years must be more than 0.");
        }
        long diskBytes = diskBytes();
        ClusterConfig config = ClusterConfig.load(configFile);
        Forecast forecast;
        try {
            forecast = Forecast.of(config, diskBytes, LossModel.over(window, nodeYears, rackYears));
        } catch (ArithmeticException _) {
            throw new ParameterException(
                    commandLine(), "The disks add up to more than 8 EiB. Give a smaller --disk-size.");
        }
        PrintWriter out = commandLine().getOut();
        out.println(json ? new ObjectMapper().valueToTree(forecast).toPrettyString() : report(config, forecast));
        out.flush();
        return 0;
    }

    private long diskBytes() {
        try {
            long bytes = ByteSize.parse(diskSize).bytes();
            if (bytes < LEAST_DISK || bytes > LARGEST_DISK) {
                throw new IllegalArgumentException("it must be from 1MiB to 1PiB");
            }
            return bytes;
        } catch (IllegalArgumentException e) {
            throw new ParameterException(
                    commandLine(), "'%s' is no disk size: %s. Write it like 8TB.".formatted(diskSize, e.getMessage()));
        }
    }

    private String report(ClusterConfig config, Forecast forecast) {
        List<Forecast.OfClass> classes = forecast.storageClasses();
        String table = Text.table(
                row("", classes, Forecast.OfClass::name),
                Stream.of(
                        row("Code", classes, Forecast.OfClass::code),
                        row("Size on disk", classes, one -> twoDecimals(one.sizeOnDisk()) + " times"),
                        row(
                                "Usable, if it has all the disks",
                                classes,
                                one -> new ByteSize(one.usableBytes()).toString()),
                        row(
                                "Chunks survive",
                                classes,
                                one -> Text.count(one.tolerates().nodes(), "node") + " or "
                                        + Text.count(one.tolerates().racks(), "rack")),
                        row(
                                "Cross-rack bytes per rebuilt byte",
                                classes,
                                one -> orNone(one.crossRackPerRebuiltByte(), PlanCommand::twoDecimals)),
                        row(
                                "Cross-rack to rebuild the fullest node",
                                classes,
                                one -> orNone(one.crossRackBytesPerNode(), bytes -> new ByteSize(bytes).toString())),
                        row("Loss probability of a stripe", classes, one -> chance(one.stripeLoss())),
                        row(
                                "  with a small write in the log",
                                classes,
                                one -> orNone(one.loggedWriteLoss(), PlanCommand::chance)),
                        row("  of any stripe, at most", classes, one -> chance(one.anyStripeLoss()))));
        return """
                %s in %s, with %s of disk and %s.
                %s

                %s

                Probabilities are for %s without repair, where a node lasts %s years and a rack %s.""".formatted(
                        Text.count(forecast.nodes(), "node"),
                        Text.count(forecast.racks(), "rack"),
                        new ByteSize(forecast.rawBytes()),
                        Text.count(forecast.voters(), "metadata voter"),
                        Survival.describe(config),
                        table,
                        window.toString().substring("PT".length()).toLowerCase(Locale.ROOT),
                        nodeYears,
                        rackYears);
    }

    private static List<String> row(
            String label, List<Forecast.OfClass> classes, Function<Forecast.OfClass, String> cell) {
        return Stream.concat(Stream.of(label), classes.stream().map(cell)).toList();
    }

    private static <T> String orNone(@Nullable T value, Function<T, String> format) {
        return value == null ? "-" : format.apply(value);
    }

    private static String twoDecimals(double value) {
        return String.format(Locale.ROOT, "%.2f", value);
    }

    private static String chance(double probability) {
        return String.format(Locale.ROOT, "%.2e", probability);
    }

    private CommandLine commandLine() {
        return Objects.requireNonNull(spec).commandLine();
    }
}
