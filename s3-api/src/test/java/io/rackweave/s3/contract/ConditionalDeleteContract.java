package io.rackweave.s3.contract;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Instant;
import java.util.List;
import org.junit.jupiter.api.Test;
import software.amazon.awssdk.services.s3.model.ObjectIdentifier;

/** Deletes that depend on an ETag, a size or a time. */
public interface ConditionalDeleteContract extends Fixture {
    private String deleteIf(String header, String value) {
        return raw("DELETE", "/k").header(header, value).send().outcome();
    }

    @Test
    default void aDeleteHappensOnlyIfItsConditionHolds() {
        for (String header : List.of("if-match", "x-amz-if-match-size", "x-amz-if-match-last-modified-time")) {
            put("k", "12345");
            var head = raw("HEAD", "/k").send();
            List<String> wrongThenRight = switch (header) {
                case "if-match" -> List.of("\"stale\"", head.header("ETag"));
                case "x-amz-if-match-size" -> List.of("4", "5");
                default -> List.of("Thu, 01 Jan 2015 00:00:00 GMT", head.header("Last-Modified"));
            };
            assertThat(deleteIf(header, wrongThenRight.getFirst())).isEqualTo("412 PreconditionFailed");
            assertThat(get("k")).isEqualTo("12345");
            assertThat(deleteIf(header, wrongThenRight.getLast())).isEqualTo("204");
            assertThat(versionIds()).isEmpty();
        }
        assertThat(deleteIf("if-match", "*")).isEqualTo("404 NoSuchKey");
        assertThat(deleteIf("x-amz-if-match-size", "5")).isEqualTo("204");
        assertThat(deleteIf("if-match", "a".repeat(257))).isEqualTo("400 InvalidArgument");
        assertThat(deleteIf("x-amz-if-match-size", "five")).isEqualTo("400 InvalidArgument");
        assertThat(deleteIf("x-amz-if-match-last-modified-time", "noon")).isEqualTo("400 InvalidArgument");
    }

    @Test
    default void theConditionIsOnTheVersionNamedOrElseTheLatest() {
        setVersioning("Enabled");
        String oldEtag = put("k", "old");
        String old = versionIds().getFirst();
        put("k", "new");
        assertThat(deleteIf("if-match", oldEtag)).isEqualTo("412 PreconditionFailed");
        assertThat(raw("DELETE", "/k?versionId=" + old)
                        .header("if-match", oldEtag)
                        .send()
                        .outcome())
                .isEqualTo("204");
        assertThat(deleteIf("if-match", "*")).isEqualTo("204");
        assertThat(deleteIf("if-match", "*")).as("on a delete marker").isEqualTo("412 PreconditionFailed");
        assertThat(versionIds()).hasSize(2).doesNotContain(old);
    }

    @Test
    default void eachKeyOfABatchHasItsOwnCondition() {
        String etag = put("right", "12345");
        put("etag", "x");
        put("size", "x");
        put("time", "x");
        Instant modified =
                s3().headObject(head -> head.bucket(bucket()).key("right")).lastModified();
        var result = s3().deleteObjects(request -> request.bucket(bucket())
                .delete(delete -> delete.objects(
                        ObjectIdentifier.builder().key("etag").eTag(etag).build(),
                        ObjectIdentifier.builder()
                                .key("right")
                                .eTag(etag)
                                .size(5L)
                                .lastModifiedTime(modified)
                                .build(),
                        ObjectIdentifier.builder().key("size").size(5L).build(),
                        ObjectIdentifier.builder()
                                .key("time")
                                .lastModifiedTime(Instant.EPOCH)
                                .build())));
        assertThat(result.deleted()).extracting(deleted -> deleted.key()).containsExactly("right");
        assertThat(result.errors())
                .extracting(error -> error.code())
                .containsOnly("PreconditionFailed")
                .hasSize(3);
        assertThat(raw("GET", "").send().all("Key")).containsExactly("etag", "size", "time");
    }
}
