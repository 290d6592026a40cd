package io.rackweave.benchmarks.bounds;

import com.fasterxml.jackson.databind.JsonNode;
import io.rackweave.metadata.proto.BackupPage;
import io.rackweave.testing.ClusterSpec;
import io.rackweave.testing.NodeProcess;
import java.io.IOException;
import java.time.Duration;
import java.util.Base64;

/** The cluster of these experiments: three processes with the launcher's flags, and 256 MiB of heap each. */
final class SmallHeaps {
    /** Far beyond every aim, so that a miss is measured and not cut off. */
    static final Duration TIMEOUT = Duration.ofMinutes(3);

    static final String BUCKET = "/heavy";

    private SmallHeaps() {}

    static ClusterSpec spec() {
        return ClusterSpec.racks(1, 1, 1).eachNode(node -> {
            node.jvm(ClusterSpec.FULL_JVM);
            node.addFlags("-Xmx256m", "-XX:+ExitOnOutOfMemoryError");
            node.withoutClassArchive();
        });
    }

    /** The bytes of the keys and values in a backup of the catalog, before compression. */
    static long catalogBytes(NodeProcess node) throws IOException {
        long bytes = 0;
        String cursor = "";
        while (cursor != null) {
            JsonNode answer = node.admin().get("/admin/v1/catalog/backup?cursor=" + cursor);
            bytes +=
                    BackupPage.parseFrom(Base64.getUrlDecoder()
                                    .decode(answer.required("page").asText()))
                            .getRowsList()
                            .stream()
                            .mapToLong(
                                    row -> row.getKey().size() + row.getValue().size())
                            .sum();
            cursor = answer.required("next").textValue();
        }
        return bytes;
    }
}
