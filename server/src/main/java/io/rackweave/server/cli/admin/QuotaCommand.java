package io.rackweave.server.cli.admin;

import static io.rackweave.server.cli.admin.AdminApi.escape;

import com.fasterxml.jackson.databind.JsonNode;
import io.rackweave.server.cli.Text;
import java.io.IOException;
import java.util.List;
import java.util.Objects;
import java.util.StringJoiner;
import java.util.concurrent.Callable;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.ParentCommand;

/** {@code rackweave admin quota}. */
@Command(
        name = "quota",
        description =
                "Show what a bucket holds, or limit it. Older versions and the parts of unfinished uploads count.")
final class QuotaCommand implements Callable<Integer> {
    @ParentCommand
    private @Nullable AdminCommand parent;

    @Parameters(paramLabel = "BUCKET")
    private String bucket = "";

    @Option(names = "--bytes", paramLabel = "SIZE", description = "Such as 10GiB, or off.")
    private @Nullable String bytes;

    @Option(names = "--objects", paramLabel = "COUNT", description = "A number, or off.")
    private @Nullable String objects;

    @Override
    public Integer call() throws IOException, InterruptedException {
        AdminCommand admin = Objects.requireNonNull(parent);
        String path = BucketCommand.path(bucket) + "/quota";
        var changes = new StringJoiner("&");
        if (bytes != null) {
            changes.add("bytes=" + escape(bytes));
        }
        if (objects != null) {
            changes.add("objects=" + escape(objects));
        }
        JsonNode answer =
                changes.length() == 0 ? admin.api().get(path) : admin.api().post(path + "?" + changes);
        return admin.print(answer, QuotaCommand::report);
    }

    private static String report(JsonNode quota) {
        return Text.table(
                List.of("", "USED", "LIMIT"),
                Stream.of(
                        List.of(
                                "Bytes",
                                Text.size(quota.path("bytes")),
                                quota.hasNonNull("maxBytes") ? Text.size(quota.path("maxBytes")) : "none"),
                        List.of(
                                "Objects",
                                quota.path("objects").asText(),
                                quota.path("maxObjects").asText("none"))));
    }
}
