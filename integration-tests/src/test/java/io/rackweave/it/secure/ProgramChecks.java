package io.rackweave.it.secure;

import static org.assertj.core.api.Assertions.assertThat;

import io.rackweave.testing.Trees;
import io.rackweave.transport.Prerequisites;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Outside clients. Each is given an endpoint, keys and the test's authority, and is otherwise at its defaults. */
interface ProgramChecks extends ClientFixture {
    /** The clients may still be being installed. */
    int LAST = Integer.MAX_VALUE;
    /** Its scripts are run through its interpreter, since their first line breaks on a path with a space. */
    private static Path python() {
        return Program.INSTALLED.resolve("python/bin");
    }

    private Program awsStyle(Object executable, String scheme, Path work) {
        return Program.of(executable, work)
                .keys(cluster().secrets())
                .set("AWS_ENDPOINT_URL", endpoint(scheme))
                .set("AWS_REGION", "us-east-1")
                .set("AWS_DEFAULT_REGION", "us-east-1")
                .set("AWS_CA_BUNDLE", authorityFile());
    }

    private void assertScriptRoundTrips(Program script, Path work) throws IOException {
        Path source = writeTree(work);
        script.run(ownBucket(), source, work.resolve("back"));
        assertRoundTrip(source, work.resolve("back"));
    }

    @ParameterizedTest
    @ValueSource(strings = {"http", "https"})
    @Order(LAST)
    default void awsCli(String scheme, @TempDir Path work) throws IOException {
        Program aws = awsStyle(python().resolve("python"), scheme, work).with(python() + "/aws", "s3");
        Path source = writeTree(work);
        String bucket = "s3://" + ownBucket();
        aws.run("mb", bucket);
        aws.run("sync", source, bucket + "/first");
        aws.run("mv", "--recursive", bucket + "/first", bucket + "/tree");
        aws.run("sync", bucket + "/tree", work.resolve("back"));
        assertRoundTrip(source, work.resolve("back"));
    }

    @ParameterizedTest
    @ValueSource(strings = {"http", "https"})
    @Order(LAST)
    default void boto3(String scheme, @TempDir Path work) throws IOException {
        assertScriptRoundTrips(
                awsStyle(python().resolve("python"), scheme, work).with(Program.SOURCES + "/client.py"), work);
    }

    @ParameterizedTest
    @ValueSource(strings = {"http", "https"})
    @Order(LAST)
    default void javaScriptSdk(String scheme, @TempDir Path work) throws IOException {
        Path modules = Program.INSTALLED.resolve("node/node_modules");
        Prerequisites.require(Files.exists(modules), modules);
        Program node =
                awsStyle("node", scheme, work).set("NODE_PATH", modules).set("NODE_EXTRA_CA_CERTS", authorityFile());
        assertScriptRoundTrips(node.with(Program.SOURCES + "/client.cjs"), work);
    }

    @ParameterizedTest
    @ValueSource(strings = {"http", "https"})
    @Order(LAST)
    default void goSdk(String scheme, @TempDir Path work) throws IOException {
        assertScriptRoundTrips(awsStyle(Program.INSTALLED.resolve("go-client"), scheme, work), work);
    }

    @ParameterizedTest
    @ValueSource(strings = {"http", "https"})
    @Order(LAST)
    default void rclone(String scheme, @TempDir Path work) throws IOException {
        Program rclone = Program.of("rclone", work)
                .set("RCLONE_CONFIG_TEST_TYPE", "s3")
                .set("RCLONE_CONFIG_TEST_PROVIDER", "Other")
                .set("RCLONE_CONFIG_TEST_ENDPOINT", endpoint(scheme))
                .set("RCLONE_CONFIG_TEST_ACCESS_KEY_ID", cluster().secrets().accessKey())
                .set("RCLONE_CONFIG_TEST_SECRET_ACCESS_KEY", cluster().secrets().secretKey())
                .with("--ca-cert=" + authorityFile());
        Path source = writeTree(work);
        String bucket = "test:" + ownBucket();
        rclone.run("sync", source, bucket + "/first");
        rclone.run("move", bucket + "/first", bucket + "/tree");
        assertThat(rclone.run("check", source, bucket + "/tree"))
                .contains("4 matching files")
                .doesNotContain("could not be checked");
        rclone.run("sync", bucket + "/tree", work.resolve("back"));
        assertRoundTrip(source, work.resolve("back"));
    }

    @ParameterizedTest
    @ValueSource(strings = {"http", "https"})
    @Order(LAST)
    default void s3cmd(String scheme, @TempDir Path work) throws IOException {
        String host = endpoint(scheme).getAuthority();
        Program s3cmd = Program.of(python().resolve("python"), work)
                .with(python() + "/s3cmd")
                .keys(cluster().secrets())
                .with("--config=" + Files.createFile(work.resolve("s3cfg")), "--host=" + host, "--host-bucket=" + host)
                .with("--ca-certs=" + authorityFile(), scheme.equals("https") ? "--ssl" : "--no-ssl");
        Path source = writeTree(work);
        Path back = Files.createDirectory(work.resolve("back"));
        String bucket = "s3://" + ownBucket();
        s3cmd.run("mb", bucket);
        s3cmd.run("sync", source + "/", bucket + "/first/");
        s3cmd.run("mv", "--recursive", bucket + "/first/", bucket + "/tree/");
        s3cmd.run("sync", bucket + "/tree/", back + "/");
        s3cmd.run("--signature-v2", "put", "--recursive", source + "/dir/", bucket + "/tree/dir/");
        assertRoundTrip(source, back);
    }

    @ParameterizedTest
    @ValueSource(strings = {"http", "https"})
    @Order(LAST)
    default void restic(String scheme, @TempDir Path work) throws IOException {
        Program restic = Program.of("restic", work)
                .keys(cluster().secrets())
                .set("RESTIC_PASSWORD", "test")
                .with("--repo=s3:" + endpoint(scheme) + "/" + ownBucket(), "--cacert=" + authorityFile());
        Path source = writeTree(work);
        restic.run("init");
        restic.run("backup", source);
        assertThat(restic.run("check", "--read-data")).contains("no errors were found");
        restic.run("restore", "latest", "--target", work.resolve("back"));
        Trees.requireSame(source, Path.of(work + "/back" + source));
    }
}
