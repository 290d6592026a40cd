package io.rackweave.metadata.state;

import io.rackweave.metadata.Lease;
import java.io.IOException;
import java.nio.file.Path;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.io.TempDir;

/** A new catalog for each test, and a lease to write under. */
abstract class CatalogFixture {
    TestCatalog test;
    Lease lease;

    @BeforeEach
    void open(@TempDir Path directory) throws IOException {
        test = new TestCatalog(directory);
        lease = test.catalog.lease();
    }

    @AfterEach
    void close() {
        test.close();
    }
}
