package io.rackweave.it.secure;

import io.rackweave.config.S3Config;
import io.rackweave.config.StorageClass;
import io.rackweave.config.TlsConfig;
import io.rackweave.testing.EmbeddedCluster;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.UUID;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.MethodOrderer;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.api.TestMethodOrder;
import org.junit.jupiter.api.io.TempDir;
import software.amazon.awssdk.awscore.retry.AwsRetryStrategy;
import software.amazon.awssdk.core.interceptor.Context;
import software.amazon.awssdk.core.interceptor.ExecutionAttributes;
import software.amazon.awssdk.core.interceptor.ExecutionInterceptor;
import software.amazon.awssdk.http.SdkHttpMethod;
import software.amazon.awssdk.http.SdkHttpRequest;
import software.amazon.awssdk.http.apache5.Apache5HttpClient;
import software.amazon.awssdk.services.s3.S3Client;

/** Encryption, HTTPS and real clients, which share one cluster. */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
@TestMethodOrder(MethodOrderer.OrderAnnotation.class)
class SecuredClusterTest
        implements EncryptionChecks, KeyChecks, AtRestChecks, HttpsChecks, JavaSdkChecks, ProgramChecks {
    private Authority authority;
    private Path authorityFile;
    private EmbeddedCluster cluster;
    private S3Client s3;
    private String bucket;

    private static final class PutAsPatch implements ExecutionInterceptor {
        @Override
        public SdkHttpRequest modifyHttpRequest(Context.ModifyHttpRequest context, ExecutionAttributes attributes) {
            boolean ranged = context.request()
                    .overrideConfiguration()
                    .filter(own -> own.headers().containsKey("content-range"))
                    .isPresent();
            return ranged
                    ? context.httpRequest().copy(request -> request.method(SdkHttpMethod.PATCH))
                    : context.httpRequest();
        }
    }

    @BeforeAll
    void start(@TempDir Path directory) throws Exception {
        authority = new Authority();
        authorityFile = Files.writeString(directory.resolve("authority.crt"), Authority.pem(authority.certificate));
        var tls = new TlsConfig(directory.resolve("node.crt"), directory.resolve("node.key"), true);
        authority.issue("EC").writeTo(tls);
        cluster = EmbeddedCluster.start(
                config -> config.with(StorageClass.of("MIRROR", 1, 1, 1))
                        .with(new S3Config(Duration.ofDays(1), false, List.of(), Optional.of(tls))),
                1,
                1,
                1);
        s3 = cluster.secrets()
                .s3Client(endpoint("https"))
                .httpClientBuilder(Apache5HttpClient.builder().tlsTrustManagersProvider(authority::trustManagers))
                .overrideConfiguration(config ->
                        config.retryStrategy(AwsRetryStrategy.doNotRetry()).addExecutionInterceptor(new PutAsPatch()))
                .build();
        for (Sse sse : List.of(Sse.KMS, Sse.OTHER_KMS)) {
            cluster.admin("b1").post("/admin/v1/keys", "{\"name\": \"" + sse + "\"}");
        }
    }

    @BeforeEach
    void createBucket() {
        bucket = "secured-" + UUID.randomUUID();
        s3.createBucket(create -> create.bucket(bucket));
    }

    @AfterAll
    void stop() {
        s3.close();
        cluster.close();
    }

    @Override
    public EmbeddedCluster cluster() {
        return cluster;
    }

    @Override
    public Authority authority() {
        return authority;
    }

    @Override
    public Path authorityFile() {
        return authorityFile;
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
