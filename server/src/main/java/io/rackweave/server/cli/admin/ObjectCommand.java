package io.rackweave.server.cli.admin;

import static io.rackweave.server.cli.admin.AdminApi.with;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import io.rackweave.config.ByteSize;
import io.rackweave.server.cli.Text;
import io.rackweave.server.node.StartupException;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.ParentCommand;

/** {@code rackweave admin object}. */
@Command(
        name = "object",
        description = "List, upload, download, share and delete objects as root, without an S3 client.")
final class ObjectCommand {
    @ParentCommand
    private @Nullable AdminCommand parent;

    @Command(description = "List a page of a bucket's objects.")
    int list(
            @Parameters(index = "0", paramLabel = "BUCKET") String bucket,
            @Parameters(index = "1", arity = "0..1", paramLabel = "PREFIX") @Nullable String prefix,
            @Option(names = "--versions", description = "List every version and delete marker.") boolean versions,
            @Option(names = "--delimiter", paramLabel = "TEXT", description = "Fold keys at this, such as /.") @Nullable
                    String delimiter,
            @Option(names = "--limit", paramLabel = "COUNT", description = "Up to 1000, the default.") @Nullable
                    String limit,
            @Option(names = "--after", paramLabel = "KEY", description = "Start after this key.") @Nullable
                    String after,
            @Option(names = "--after-version", paramLabel = "ID", description = "And after this version of it.")
                    @Nullable
                    String afterVersion)
            throws IOException, InterruptedException {
        String path = BucketCommand.path(bucket) + (versions ? "/versions" : "/objects");
        path = with(with(with(path, "prefix", prefix), "delimiter", delimiter), "limit", limit);
        return admin().print(
                        admin().api().get(with(with(path, "after", after), "afterVersion", afterVersion)),
                        ObjectCommand::listing);
    }

    @Command(description = "Upload a file.")
    int put(
            @Parameters(paramLabel = "BUCKET") String bucket,
            @Parameters(paramLabel = "KEY") String key,
            @Parameters(paramLabel = "FILE") Path file,
            @Option(
                            names = "--content-type",
                            paramLabel = "TYPE",
                            defaultValue = "application/octet-stream",
                            description = "Default: ${DEFAULT-VALUE}.")
                    String type)
            throws IOException, InterruptedException {
        if (!Files.isRegularFile(file) || !Files.isReadable(file)) {
            throw new IOException(file + " is not a file that this user may read.");
        }
        if (!type.matches("[ -~]+")) {
            throw new IOException("--content-type takes printable ASCII, like image/jpeg.");
        }
        JsonNode stored = admin().api().upload(with(BucketCommand.path(bucket) + "/object", "key", key), file, type);
        return admin().print(stored, _ -> "Stored " + Text.size(stored.path("size")) + ".");
    }

    @Command(description = "Download an object to a new file, which appears only when it is whole.")
    int get(@Mixin ObjectName object, @Parameters(index = "2", paramLabel = "FILE") Path file)
            throws IOException, InterruptedException {
        if (Files.exists(file, LinkOption.NOFOLLOW_LINKS)) {
            throw new IOException(file + " exists. Choose another name.");
        }
        Path staged = stageFor(file);
        try (InputStream body = admin().api().download(object.at("object"))) {
            long size = save(body, staged);
            Files.move(staged, file);
            return admin().print(
                            JsonNodeFactory.instance.objectNode().put("size", size),
                            _ -> "Saved " + new ByteSize(size) + ".");
        } finally {
            Files.deleteIfExists(staged);
        }
    }

    private static Path stageFor(Path file) throws StartupException {
        Path directory = file.toAbsolutePath().resolveSibling("");
        try {
            return Files.createTempFile(directory, ".rackweave", ".part");
        } catch (IOException e) {
            throw StartupException.about(directory, e);
        }
    }

    private static long save(InputStream body, Path file) throws IOException {
        try (OutputStream out = Files.newOutputStream(file)) {
            return body.transferTo(out);
        } catch (IOException e) {
            throw new IOException("The download was cut short (" + e.getMessage() + "). Nothing was saved.", e);
        }
    }

    @Command(description = "Delete an object, or one of its versions for good.")
    int remove(@Mixin ObjectName object) throws IOException, InterruptedException {
        JsonNode deleted = admin().api().send("DELETE", object.at("object"), "");
        boolean hidden = object.version == null && deleted.path("deleteMarker").asBoolean();
        return admin().print(deleted, _ -> hidden ? "Added a delete marker. The versions stay." : "Deleted.");
    }

    @Command(description = "Print a link with which anyone can download an object from the S3 port.")
    int share(
            @Mixin ObjectName object,
            @Option(names = "--expires", paramLabel = "TIME", description = "Up to 7d. Default: 1h.") @Nullable
                    String expires,
            @Option(
                            names = "--s3-endpoint",
                            paramLabel = "URL",
                            description = "Where others reach S3. Default: the node's own port.")
                    @Nullable
                    String endpoint)
            throws IOException, InterruptedException {
        return admin().print(
                        admin().api().post(with(with(object.at("share"), "expires", expires), "endpoint", endpoint)),
                        link -> link.path("url").asText());
    }

    @Command(description = "Print a link that downloads an object from the admin port, for one minute.")
    int ticket(@Mixin ObjectName object) throws IOException, InterruptedException {
        AdminApi api = admin().api();
        return admin().print(
                        api.post(object.at("ticket")),
                        answer -> api.url(with(
                                object.at("object"),
                                "ticket",
                                answer.path("ticket").asText())));
    }

    private static String listing(JsonNode page) {
        String table = Text.table(
                List.of("MODIFIED", "SIZE", "CLASS", "VERSION", "KEY"),
                Stream.concat(
                        page.path("prefixes").valueStream().map(prefix -> List.of("", "", "", "", prefix.asText())),
                        page.path("objects")
                                .valueStream()
                                .map(object -> List.of(
                                        Text.time(object.path("modified")),
                                        object.path("deleteMarker").asBoolean()
                                                ? "deleted"
                                                : Text.size(object.path("size")),
                                        object.path("storageClass").asText(),
                                        object.path("versionId").asText(),
                                        object.path("key").asText()))));
        JsonNode next = page.path("next");
        return next.isNull()
                ? table
                : table + "\nFor more, add --after "
                        + Text.forShell(Text.printable(next.path("after").asText()))
                        + (next.hasNonNull("afterVersion")
                                ? " --after-version "
                                        + next.path("afterVersion").asText()
                                : "");
    }

    private AdminCommand admin() {
        return Objects.requireNonNull(parent);
    }
}
