package io.rackweave.server.cli.admin;

import static io.rackweave.server.cli.admin.AdminApi.escape;
import static io.rackweave.server.cli.admin.AdminApi.with;

import com.fasterxml.jackson.databind.JsonNode;
import io.rackweave.server.cli.Text;
import java.io.IOException;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.ParentCommand;

/** {@code rackweave admin bucket}. */
@Command(name = "bucket", description = "List every user's buckets, or make, remove or version one as root.")
final class BucketCommand implements Callable<Integer> {
    @ParentCommand
    private @Nullable AdminCommand parent;

    static String path(String bucket) {
        return "buckets/" + escape(bucket);
    }

    @Override
    public Integer call() throws IOException, InterruptedException {
        return list();
    }

    @Command(description = "List the buckets, with their owners and what they hold.")
    int list() throws IOException, InterruptedException {
        return admin().print(admin().api().get("buckets"), BucketCommand::table);
    }

    @Command(description = "Make a bucket that root owns.")
    int create(@Parameters(paramLabel = "BUCKET") String bucket) throws IOException, InterruptedException {
        return admin().print(admin().api().send("PUT", path(bucket), ""), _ -> "Made " + bucket + ".");
    }

    @Command(description = "Remove an empty bucket.")
    int remove(@Parameters(paramLabel = "BUCKET") String bucket) throws IOException, InterruptedException {
        return admin().print(admin().api().send("DELETE", path(bucket), ""), _ -> "Removed " + bucket + ".");
    }

    @Command(description = "Enable or suspend a bucket's versioning.")
    int versioning(
            @Parameters(paramLabel = "BUCKET") String bucket,
            @Parameters(paramLabel = "STATUS", description = "enabled or suspended") String status)
            throws IOException, InterruptedException {
        return admin().print(
                        admin().api().post(with(path(bucket) + "/versioning", "status", status)),
                        _ -> "Versioning is " + status + ".");
    }

    private static String table(JsonNode answer) {
        return Text.table(
                List.of("BUCKET", "OWNER", "OBJECTS", "SIZE", "VERSIONING", "CREATED"),
                answer.path("buckets")
                        .valueStream()
                        .map(bucket -> List.of(
                                bucket.path("name").asText(),
                                bucket.path("owner").asText(),
                                bucket.path("objects").asText(),
                                Text.size(bucket.path("bytes")),
                                bucket.path("versioning").asText(),
                                Text.time(bucket.path("created")))));
    }

    private AdminCommand admin() {
        return Objects.requireNonNull(parent);
    }
}
