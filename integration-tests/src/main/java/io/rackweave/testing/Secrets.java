package io.rackweave.testing;

import java.net.URI;
import java.security.SecureRandom;
import java.util.HexFormat;
import java.util.Map;
import software.amazon.awssdk.auth.credentials.AwsBasicCredentials;
import software.amazon.awssdk.auth.credentials.StaticCredentialsProvider;
import software.amazon.awssdk.awscore.retry.AwsRetryStrategy;
import software.amazon.awssdk.regions.Region;
import software.amazon.awssdk.services.s3.S3Client;
import software.amazon.awssdk.services.s3.S3ClientBuilder;

/** The four secrets that a node needs. */
public record Secrets(String accessKey, String secretKey, String adminToken, String clusterSecret) {
    public static Secrets random() {
        return new Secrets(hex(10), hex(20), hex(20), hex(32));
    }

    public Map<String, String> environment() {
        return Map.of(
                "RACKWEAVE_ACCESS_KEY",
                accessKey,
                "RACKWEAVE_SECRET_KEY",
                secretKey,
                "RACKWEAVE_ADMIN_TOKEN",
                adminToken,
                "RACKWEAVE_CLUSTER_SECRET",
                clusterSecret);
    }

    /** An SDK client for the root user. It does not retry, so that a test sees every error. */
    public S3ClientBuilder s3Client(URI endpoint) {
        return S3Client.builder()
                .endpointOverride(endpoint)
                .region(Region.US_EAST_1)
                .forcePathStyle(true)
                .credentialsProvider(StaticCredentialsProvider.create(AwsBasicCredentials.create(accessKey, secretKey)))
                .overrideConfiguration(config -> config.retryStrategy(AwsRetryStrategy.doNotRetry()));
    }

    private static String hex(int length) {
        byte[] bytes = new byte[length];
        new SecureRandom().nextBytes(bytes);
        return HexFormat.of().withUpperCase().formatHex(bytes);
    }
}
