package io.rackweave.it.secure;

import static org.assertj.core.api.Assertions.assertThat;

import io.rackweave.testing.Trees;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import software.amazon.awssdk.auth.credentials.AwsBasicCredentials;
import software.amazon.awssdk.auth.credentials.AwsCredentialsProvider;
import software.amazon.awssdk.auth.credentials.StaticCredentialsProvider;
import software.amazon.awssdk.http.apache5.Apache5HttpClient;
import software.amazon.awssdk.http.nio.netty.NettyNioAsyncHttpClient;
import software.amazon.awssdk.regions.Region;
import software.amazon.awssdk.services.s3.S3AsyncClient;
import software.amazon.awssdk.services.s3.S3Client;
import software.amazon.awssdk.transfer.s3.S3TransferManager;

/** The AWS SDK for Java's three clients. Each is given an endpoint, a region, keys and trust, and nothing else. */
interface JavaSdkChecks extends ClientFixture {
    private AwsCredentialsProvider keys() {
        var secrets = cluster().secrets();
        return StaticCredentialsProvider.create(AwsBasicCredentials.create(secrets.accessKey(), secrets.secretKey()));
    }

    private static Path fileFor(Path back, String key) throws IOException {
        Path file = back.resolve(key.substring("tree/".length()));
        Files.createDirectories(file.getParent());
        return file;
    }

    @ParameterizedTest
    @ValueSource(strings = {"http", "https"})
    default void javaSync(String scheme, @TempDir Path work) throws IOException {
        Path source = writeTree(work);
        try (var client = S3Client.builder()
                .endpointOverride(endpoint(scheme))
                .region(Region.US_EAST_1)
                .credentialsProvider(keys())
                .httpClientBuilder(Apache5HttpClient.builder().tlsTrustManagersProvider(authority()::trustManagers))
                .build()) {
            client.createBucket(create -> create.bucket(ownBucket()));
            for (Path file : Trees.files(source)) {
                client.putObject(put -> put.bucket(ownBucket()).key("tree/" + file), source.resolve(file));
            }
            for (var object : client.listObjectsV2Paginator(list -> list.bucket(ownBucket()))
                    .contents()) {
                client.getObject(
                        get -> get.bucket(ownBucket()).key(object.key()), fileFor(work.resolve("back"), object.key()));
            }
        }
        assertRoundTrip(source, work.resolve("back"));
    }

    @ParameterizedTest
    @ValueSource(strings = {"http", "https"})
    default void javaAsync(String scheme, @TempDir Path work) throws IOException {
        Path source = writeTree(work);
        try (var client = S3AsyncClient.builder()
                .endpointOverride(endpoint(scheme))
                .region(Region.US_EAST_1)
                .credentialsProvider(keys())
                .httpClientBuilder(
                        NettyNioAsyncHttpClient.builder().tlsTrustManagersProvider(authority()::trustManagers))
                .build()) {
            client.createBucket(create -> create.bucket(ownBucket())).join();
            for (Path file : Trees.files(source)) {
                client.putObject(put -> put.bucket(ownBucket()).key("tree/" + file), source.resolve(file))
                        .join();
            }
            for (var object : client.listObjectsV2(list -> list.bucket(ownBucket()))
                    .join()
                    .contents()) {
                client.getObject(
                                get -> get.bucket(ownBucket()).key(object.key()),
                                fileFor(work.resolve("back"), object.key()))
                        .join();
            }
        }
        assertRoundTrip(source, work.resolve("back"));
    }

    /** This client cannot be given an authority, so it is told to trust any. */
    @ParameterizedTest
    @ValueSource(strings = {"http", "https"})
    default void javaCrtTransferManager(String scheme, @TempDir Path work) throws IOException {
        Path source = writeTree(work);
        Path back = work.resolve("back");
        try (var client = S3AsyncClient.crtBuilder()
                        .endpointOverride(endpoint(scheme))
                        .region(Region.US_EAST_1)
                        .credentialsProvider(keys())
                        .httpConfiguration(http -> http.trustAllCertificatesEnabled(true))
                        .build();
                var transfers = S3TransferManager.builder().s3Client(client).build()) {
            client.createBucket(create -> create.bucket(ownBucket())).join();
            var up = transfers.uploadDirectory(
                    upload -> upload.source(source).bucket(ownBucket()).s3Prefix("tree"));
            assertThat(up.completionFuture().join().failedTransfers()).isEmpty();
            var down = transfers.downloadDirectory(download -> download.destination(back)
                    .bucket(ownBucket())
                    .listObjectsV2RequestTransformer(list -> list.prefix("tree/")));
            assertThat(down.completionFuture().join().failedTransfers()).isEmpty();
        }
        assertRoundTrip(source, back);
    }
}
