package io.rackweave.it;

import static org.assertj.core.api.Assertions.assertThat;

import io.rackweave.testing.EmbeddedCluster;
import io.rackweave.testing.SeededBytes;
import java.io.IOException;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/** Clusters with no storage class in their config, down to a single node. */
class SmallClustersTest {
    static Stream<Arguments> layouts() {
        return Stream.of(Arguments.of(new int[] {1}, 0, 0), Arguments.of(new int[] {1, 1, 1}, 1, 1));
    }

    @ParameterizedTest
    @MethodSource("layouts")
    void theyStoreObjectsAcrossARestartAndSayWhatTheySurvive(int[] racks, int nodes, int lostRacks) throws IOException {
        List<SeededBytes> objects = List.of(new SeededBytes(1, 1000), new SeededBytes(2, 3_000_000));
        try (var cluster = EmbeddedCluster.start(racks)) {
            cluster.s3("a1").createBucket(request -> request.bucket("small"));
            objects.forEach(object -> object.put(cluster.s3("a1"), "small", "key" + object.seed()));

            cluster.stop(cluster.running().toArray(String[]::new));
            cluster.startAll();
            assertThat(cluster.admin("a1").status().get("tolerates").toString())
                    .isEqualTo("{\"nodes\":%d,\"racks\":%d}".formatted(nodes, lostRacks));
            cluster.stop(cluster.running().subList(1, 1 + nodes).toArray(String[]::new));

            objects.forEach(object -> object.verify(cluster.s3("a1"), "small", "key" + object.seed()));
        }
    }
}
