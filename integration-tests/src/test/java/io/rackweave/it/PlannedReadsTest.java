package io.rackweave.it;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import io.rackweave.testing.EmbeddedCluster;
import io.rackweave.testing.SeededBytes;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.function.Predicate;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

/** Which nodes S3 GETs draw on, and what the admin API says of it. Each test has a gateway of its own. */
class PlannedReadsTest {
    private static final String BUCKET = "planned";
    private static final String KEY = "object";
    private static final String LOCATE = "/admin/v1/locate?bucket=" + BUCKET + "&key=" + KEY;
    private static final Duration PATIENCE = Duration.ofSeconds(60);
    private static final SeededBytes OBJECT = new SeededBytes(1, 8 << 20);
    private static final SlowDisk DISK_OF_A2 = new SlowDisk();

    private static EmbeddedCluster cluster;

    @BeforeAll
    static void start() throws IOException {
        cluster = new EmbeddedCluster(UnaryOperator.identity(), 3, 3, 3);
        cluster.refit("a2", machine -> machine.with(DISK_OF_A2));
        cluster.startAll();
        cluster.s3("b1").createBucket(request -> request.bucket(BUCKET));
        OBJECT.put(cluster.s3("b1"), BUCKET, KEY);
    }

    @AfterEach
    void mendTheDisk() {
        DISK_OF_A2.delayReads(Duration.ZERO);
    }

    @AfterAll
    static void stop() {
        cluster.close();
    }

    private static void read(String gateway) {
        OBJECT.verify(cluster.s3(gateway), BUCKET, KEY);
    }

    private static JsonNode planAt(String gateway, String range) {
        return cluster.admin(gateway).get(LOCATE + range).at("/stripes/0/read");
    }

    /** Reads until the gateway plans on all of its rack, as it does unless a node there has lately seemed slow. */
    private static JsonNode planWithOwnRack(String gateway) {
        var rack = Stream.of("1", "2", "3")
                .map(number -> gateway.charAt(0) + number)
                .toList();
        Predicate<JsonNode> hasRack = plan -> rack.stream().allMatch(plan.path("nodes")::has);
        return await().atMost(PATIENCE)
                .until(
                        () -> {
                            if (!hasRack.test(planAt(gateway, ""))) read(gateway);
                            return planAt(gateway, "");
                        },
                        hasRack);
    }

    private static JsonNode costOfA2At(String gateway) {
        return cluster.admin(gateway).status().at("/nodes/1/readCost");
    }

    private static long crossRackReadBytes() {
        return cluster.admin("b1")
                .get("/admin/v1/traffic")
                .at("/read/crossRack")
                .asLong();
    }

    @Test
    void wholeObjectsCrossRacksWithLittleMoreThanHalfTheirBytes() {
        SeededBytes small = new SeededBytes(2, 1 << 20);
        // Parity rotates between racks, so some of these are decoded and some are not.
        List<String> keys = List.of("1", "2", "3", "4", "5", "6", "7", "8", "9", "10", "11", "12");
        keys.forEach(key -> small.put(cluster.s3("b1"), BUCKET, key));
        // A node that is slow for a moment is rightly read around, and that round sends more.
        await().atMost(PATIENCE).untilAsserted(() -> {
            long before = crossRackReadBytes();

            for (String gateway : List.of("b2", "c2")) {
                keys.forEach(key -> small.verify(cluster.s3(gateway), BUCKET, key));
                read(gateway);
            }

            double readBytes = 2.0 * (keys.size() * small.size() + OBJECT.size());
            assertThat((crossRackReadBytes() - before) / readBytes).isBetween(0.5, 0.53);
        });
    }

    @Test
    void aSlowNodeIsAvoidedShownToAllAndUsedAgainOnceItRecovers() {
        await().atMost(PATIENCE).untilAsserted(() -> {
            read("a1");
            assertThat(planAt("a1", "").get("nodes").has("a2")).isTrue();
            assertThat(costOfA2At("a1").get("measuredBytesPerSecond").asLong()).isPositive();
        });

        DISK_OF_A2.delayReads(Duration.ofMillis(700));
        await().atMost(PATIENCE).untilAsserted(() -> {
            read("a1");
            assertThat(costOfA2At("c3").get("slowdown").asDouble()).isGreaterThan(2);
            assertThat(costOfA2At("a1").get("avoided").asBoolean()).isTrue();
            assertThat(planAt("a1", "").get("nodes").has("a2")).isFalse();
        });

        mendTheDisk();
        await().atMost(PATIENCE).untilAsserted(() -> {
            read("a1");
            assertThat(planAt("a1", "").get("nodes").has("a2")).isTrue();
            assertThat(costOfA2At("c3").get("slowdown").asDouble()).isEqualTo(1);
        });
    }

    @Test
    void aHungDiskOnANodeThatIsUpIsReadAround() {
        planWithOwnRack("a3");
        long before = DISK_OF_A2.readsBegun();
        DISK_OF_A2.delayReads(Duration.ofHours(1));

        read("a3");

        assertThat(DISK_OF_A2.readsBegun()).isGreaterThan(before);
        assertThat(planAt("a3", "").get("nodes").has("a2")).isFalse();
    }

    @Test
    void locateExplainsTheWholeObjectOrARange() {
        JsonNode whole = planWithOwnRack("c1");
        assertThat(whole.get("nodes").fieldNames()).toIterable().hasSize(6).contains("c1", "c2", "c3");
        assertThat(whole.get("crossRackBytes").asLong()).isEqualTo(3 * Math.ceilDiv(OBJECT.size(), 6));
        assertThat(whole.get("predictedMillis").asDouble()).isPositive();

        String holder = cluster.admin("c1")
                .get(LOCATE)
                .at("/stripes/0/chunks/0/nodes/0")
                .asText();
        JsonNode range = planAt("c1", "&offset=10&length=4096");
        assertThat(range.get("strategy").asText()).isEqualTo("direct");
        assertThat(range.get("nodes").toString()).isEqualTo("{\"" + holder + "\":4096}");
    }

    @Test
    void locateRefusesARangeOutsideTheObject() {
        for (String range : List.of("&offset=-1", "&offset=x", "&offset=8388609", "&offset=1&length=8388608")) {
            assertThat(cluster.admin("c1").send("GET", LOCATE + range, "").statusCode())
                    .as(range)
                    .isEqualTo(400);
        }
    }
}
