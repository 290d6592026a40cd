package io.rackweave.s3.contract;

import java.util.UUID;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.TestInstance;
import software.amazon.awssdk.auth.credentials.AwsBasicCredentials;
import software.amazon.awssdk.auth.credentials.StaticCredentialsProvider;
import software.amazon.awssdk.awscore.retry.AwsRetryStrategy;
import software.amazon.awssdk.regions.Region;
import software.amazon.awssdk.services.s3.S3Client;

/**
 * What clients may expect of the S3 API over any store. A subclass starts a server in a {@code @BeforeAll} method,
 * which need not be static, and names it in {@link #endpoint()}. Each test leaves a bucket of its own behind.
 */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
public abstract class S3ContractTest
        implements BucketContract,
                ObjectContract,
                ReadContract,
                FramingContract,
                CopyContract,
                ListingContract,
                MultipartContract,
                VersioningContract,
                ObjectLockContract,
                ConditionalDeleteContract,
                LifecycleContract {
    private S3Client s3;
    private String bucket;

    @BeforeEach
    protected void createBucket() {
        if (s3 == null) {
            var endpoint = endpoint();
            s3 = S3Client.builder()
                    .endpointOverride(endpoint.uri())
                    .forcePathStyle(true)
                    .region(Region.US_EAST_1)
                    .credentialsProvider(StaticCredentialsProvider.create(
                            AwsBasicCredentials.create(endpoint.accessKey(), endpoint.secretKey())))
                    .overrideConfiguration(config -> config.retryStrategy(AwsRetryStrategy.doNotRetry()))
                    .build();
        }
        bucket = "contract-" + UUID.randomUUID();
        s3.createBucket(create -> create.bucket(bucket));
    }

    @AfterAll
    protected void closeClient() {
        if (s3 != null) s3.close();
    }

    @Override
    public S3Client s3() {
        return s3;
    }

    @Override
    public String bucket() {
        return bucket;
    }
}
