package io.rackweave.server.cli.admin;

import static io.rackweave.server.cli.admin.AdminApi.escape;

import com.fasterxml.jackson.databind.JsonNode;
import io.rackweave.config.StorageClass;
import io.rackweave.server.cli.Text;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.Callable;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.ParentCommand;

/** {@code rackweave admin class}. */
@Command(name = "class", description = "List the storage classes, change one, or set a bucket's default.")
final class ClassCommand implements Callable<Integer> {
    private static final String ALL = "storage-classes";

    @ParentCommand
    private @Nullable AdminCommand parent;

    @Override
    public Integer call() throws IOException, InterruptedException {
        return list();
    }

    @Command(description = "List the classes.")
    int list() throws IOException, InterruptedException {
        return admin().print(admin().api().get(ALL), ClassCommand::listing);
    }

    @Command(description = "Add a class, or change one and re-encode its data. The throttle counts cross-rack bytes.")
    int set(
            @Parameters(index = "0", paramLabel = "NAME") String name,
            @Parameters(
                            index = "1..*",
                            arity = "1..*",
                            paramLabel = "KEY=VALUE",
                            description = "The class's keys, as in the config file.")
                    Map<String, String> keys,
            @Option(names = "--dry-run", description = AdminCommand.DRY_RUN) boolean dryRun,
            @Mixin AdminCommand.JobOptions options)
            throws IOException, InterruptedException {
        String path = keys.entrySet().stream()
                .map(key -> escape(key.getKey()) + "=" + escape(key.getValue()))
                .collect(Collectors.joining("&", ALL + "/" + escape(name) + "?", ""));
        return dryRun
                ? admin().print(admin().api().post(path + "&dryRun=true"), ClassCommand::dryRun)
                : admin().start(path, options);
    }

    @Command(description = "Remove a class that holds no data and is in no config file.")
    int remove(@Parameters(paramLabel = "NAME") String name) throws IOException, InterruptedException {
        return admin().print(admin().api().send("DELETE", ALL + "/" + escape(name), ""), ClassCommand::listing);
    }

    @Command(description = "Go on re-encoding after the job was cancelled or has failed.")
    int recode(@Mixin AdminCommand.JobOptions options) throws IOException, InterruptedException {
        return admin().start("recode", options);
    }

    @Command(name = "default", description = "Show or set the class of a bucket's new objects that name none.")
    int bucketDefault(
            @Parameters(index = "0", paramLabel = "BUCKET") String bucket,
            @Parameters(index = "1", arity = "0..1", paramLabel = "CLASS") @Nullable String name)
            throws IOException, InterruptedException {
        String path = BucketCommand.path(bucket) + "/storage-class";
        return admin().print(
                        name == null ? admin().api().get(path) : admin().api().post(path + "?class=" + escape(name)),
                        answer -> answer.path("storageClass").asText());
    }

    private static String listing(JsonNode answer) {
        String table = Text.table(
                List.of("CLASS", "CODE", "NODES", "RACKS", "FILES THAT DIFFER"),
                answer.path("storageClasses")
                        .valueStream()
                        .map(one -> List.of(
                                one.path("name").asText(),
                                code(one),
                                one.at("/tolerates/nodes").asText(),
                                one.at("/tolerates/racks").asText(),
                                Text.joined(one.path("differingFiles"), " "))));
        return answer.path("settled").asBoolean()
                ? table
                : table + "\nOlder data is still to be re-encoded. See: rackweave admin jobs";
    }

    private static String code(JsonNode one) {
        return StorageClass.code(
                one.path("data").asInt(),
                one.path("parity").asInt(),
                one.path("repetition").asInt(),
                one.path("localParity").asInt());
    }

    private static String dryRun(JsonNode cost) {
        return "As %s, it would re-encode %s in %s stripes, and send about %s across racks.%nThat data takes %s of disk now, and %s then. The metadata would have %s voters."
                .formatted(
                        code(cost.path("storageClass")),
                        Text.size(cost.path("bytesTotal")),
                        cost.path("stripes"),
                        Text.size(cost.path("crossRackBytes")),
                        Text.size(cost.path("storedBytesBefore")),
                        Text.size(cost.path("storedBytesAfter")),
                        cost.path("voters"));
    }

    private AdminCommand admin() {
        return Objects.requireNonNull(parent);
    }
}
