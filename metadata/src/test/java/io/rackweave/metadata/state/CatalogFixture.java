package io.rackweave.metadata.state;

import io.rackweave.metadata.Lease;
import io.rackweave.metadata.Levels;
import java.io.IOException;
import java.nio.file.Path;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.ValueSource;

/** A new catalog for each test and each level, and a lease to write under. */
@ParameterizedClass
@ValueSource(ints = {Levels.FIRST, Levels.SUPPORTED})
abstract class CatalogFixture {
    @Parameter
    int level;

    TestCatalog test;
    Lease lease;

    @BeforeEach
    void open(@TempDir Path directory) throws IOException {
        test = new TestCatalog(directory, level);
        lease = test.catalog.lease();
    }

    @AfterEach
    void close() {
        test.close();
    }
}
