package io.rackweave.server.classes;

import static org.assertj.core.api.Assertions.assertThat;

import io.rackweave.config.ClusterConfig;
import io.rackweave.config.NodeId;
import io.rackweave.config.Topology;
import java.io.IOException;
import org.junit.jupiter.api.Test;

class ClassRegistryTest {
    @Test
    void asksTheCatalogNothingWhileAnOlderReleaseMayLeadIt() throws IOException {
        ClusterConfig file = ClusterConfig.of(Topology.ofRackSizes(3, 3, 3));
        var registry = new ClassRegistry(
                file,
                new NodeId("a1"),
                file::topology,
                () -> {
                    throw new AssertionError("the catalog was asked");
                },
                () -> false);

        registry.refresh(true);

        assertThat(registry.recent().storageClasses()).isEqualTo(file.storageClasses());
        assertThat(registry.latest().storageClasses()).isEqualTo(file.storageClasses());
    }
}
