package io.rackweave.it;

import static org.assertj.core.api.Assertions.assertThat;

import io.rackweave.chunkstore.ChunkChecksum;
import io.rackweave.stripes.StripeWriter;
import io.rackweave.testing.EmbeddedCluster;
import io.rackweave.testing.SeededBytes;
import java.io.IOException;
import java.io.InputStream;
import java.util.List;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import software.amazon.awssdk.services.s3.S3Client;

/** Objects that end just before, on and just after every boundary of the layout, on RS(6,3). */
class SizeBoundariesTest {
    private static final String BUCKET = "sizes";
    private static final long BLOCK = ChunkChecksum.BLOCK_BYTES;
    private static final long CELL = StripeWriter.CELL_BYTES;
    private static final long ROW = 6 * CELL;
    private static final long STRIPE = 6L * StripeWriter.CHUNK_BYTES;

    @Test
    void everySizeReadsBackHealthyAndWithARackDown() throws IOException {
        List<SeededBytes> objects = LongStream.of(
                        1, BLOCK, 6 * BLOCK, 128 << 10, 6 * 8 * BLOCK, CELL, ROW, ROW + 6 * BLOCK, 2 * ROW, STRIPE)
                .flatMap(boundary -> LongStream.of(boundary - 1, boundary, boundary + 1))
                .mapToObj(size -> new SeededBytes(size, size))
                .toList();
        try (var cluster = EmbeddedCluster.start(3, 3, 3)) {
            cluster.s3("a1").createBucket(request -> request.bucket(BUCKET));
            objects.forEach(object -> object.put(cluster.s3("a1"), BUCKET, key(object)));
            assertThat(cluster.admin("a1")
                            .get("/admin/v1/locate?bucket=sizes&key=" + (STRIPE + 1))
                            .get("stripes"))
                    .hasSize(2);

            verifyAll(cluster.s3("b1"), objects);
            cluster.stop("a1", "a2", "a3");
            verifyAll(cluster.s3("c1"), objects);
        }
    }

    private static void verifyAll(S3Client s3, List<SeededBytes> objects) throws IOException {
        objects.forEach(object -> object.verify(s3, BUCKET, key(object)));
        SeededBytes largest = objects.getLast();
        for (long boundary : List.of(BLOCK, CELL, ROW, STRIPE)) {
            byte[] got = s3.getObjectAsBytes(request -> request.bucket(BUCKET)
                            .key(key(largest))
                            .range("bytes=%d-%d".formatted(boundary - 2, boundary)))
                    .asByteArray();
            try (InputStream expected = largest.open()) {
                expected.skipNBytes(boundary - 2);
                assertThat(got).as("the bytes around %d", boundary).isEqualTo(expected.readNBytes(3));
            }
        }
    }

    private static String key(SeededBytes object) {
        return Long.toString(object.size());
    }
}
