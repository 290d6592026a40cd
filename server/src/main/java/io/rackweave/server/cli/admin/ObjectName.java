package io.rackweave.server.cli.admin;

import static io.rackweave.server.cli.admin.AdminApi.with;

import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** The arguments that name an object, or one of its versions. */
final class ObjectName {
    @Parameters(index = "0", paramLabel = "BUCKET")
    String bucket = "";

    @Parameters(index = "1", paramLabel = "KEY")
    String key = "";

    @Option(names = "--version-id", paramLabel = "ID", description = "This version, not the latest.")
    @Nullable
    String version;

    /** The path with the key and the version in its query. */
    String in(String path) {
        return with(with(path, "key", key), "versionId", version);
    }

    /** The same for one of the bucket's routes. */
    String at(String route) {
        return in(BucketCommand.path(bucket) + "/" + route);
    }
}
