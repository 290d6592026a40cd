package io.rackweave.it;

import io.rackweave.config.LogConfig;
import io.rackweave.s3.contract.Endpoint;
import io.rackweave.s3.contract.PatchContract;
import io.rackweave.s3.contract.S3ContractTest;
import io.rackweave.testing.EmbeddedCluster;
import java.io.IOException;
import java.time.Duration;
import java.util.OptionalInt;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;

/** The S3 layer's contract against nine nodes that commit their log every second. */
class S3ContractOnAClusterTest extends S3ContractTest implements PatchContract {
    private EmbeddedCluster cluster;

    @BeforeAll
    void start() throws IOException {
        var eager = new LogConfig(Duration.ofSeconds(1), LogConfig.DEFAULT.commitBytes(), 1, OptionalInt.empty());
        cluster = EmbeddedCluster.start(config -> config.with(eager), 3, 3, 3);
    }

    @AfterAll
    void stop() {
        cluster.close();
    }

    @Override
    public Endpoint endpoint() {
        return new Endpoint(
                cluster.s3Endpoint("b2"),
                cluster.secrets().accessKey(),
                cluster.secrets().secretKey());
    }
}
