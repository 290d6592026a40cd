package io.rackweave.s3;

import io.rackweave.s3.contract.Endpoint;
import io.rackweave.s3.contract.PatchContract;
import io.rackweave.s3.contract.S3ContractTest;
import java.io.IOException;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;

class MemoryStoreContractTest extends S3ContractTest implements PatchContract {
    private TestServer server;

    @BeforeAll
    void start() throws IOException {
        server = new TestServer();
    }

    @AfterAll
    void stop() {
        server.close();
    }

    @Override
    public Endpoint endpoint() {
        return server.endpoint();
    }
}
