package io.rackweave.it;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import io.netty.util.internal.PlatformDependent;
import io.rackweave.s3.contract.Endpoint;
import io.rackweave.s3.contract.RawConnection;
import io.rackweave.s3.contract.RawRequest;
import io.rackweave.testing.EmbeddedCluster;
import io.rackweave.testing.SeededBytes;
import java.io.IOException;
import java.util.ArrayList;
import org.junit.jupiter.api.Test;

class StalledUploadsTest {
    private static final String BUCKET = "uploads";

    /** What an upload of a megabyte reserves with RS(2,1). */
    private static final int SHARE_BYTES = 1536 << 10;

    @Test
    void moreOfThemThanThereAreBuffersStopNoOtherUpload() throws IOException {
        var object = new SeededBytes(1, 1 << 20);
        String bytes = new String(object.open().readAllBytes(), ISO_8859_1);
        long writeBudget = PlatformDependent.maxDirectMemory() / 4;
        var stalled = new ArrayList<RawConnection>();
        try (var cluster = EmbeddedCluster.start(1, 1, 1)) {
            cluster.s3("a1").createBucket(request -> request.bucket(BUCKET));
            var endpoint = new Endpoint(
                    cluster.s3Endpoint("a1"),
                    cluster.secrets().accessKey(),
                    cluster.secrets().secretKey());
            while (stalled.size() < writeBudget / SHARE_BYTES + 10) {
                stalled.add(new RawConnection(endpoint));
                stalled.getLast()
                        .write(new RawRequest(endpoint, "PUT", "/" + BUCKET + "/stalled")
                                .header("expect", "100-continue")
                                .body(bytes)
                                .head());
            }
            // The node asks for a body only once it has somewhere to put it.
            for (RawConnection upload : stalled)
                assertThat(upload.read().status()).isEqualTo(100);

            object.put(cluster.s3("a1"), BUCKET, "prompt");
            object.verify(cluster.s3("b1"), BUCKET, "prompt");
            assertThat(stalled.getLast().write(bytes).read().status()).isEqualTo(200);
            object.verify(cluster.s3("b1"), BUCKET, "stalled");
            for (RawConnection upload : stalled) upload.close();
        }
    }
}
