package io.rackweave.s3.contract;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.util.List;
import org.junit.jupiter.api.Test;
import software.amazon.awssdk.services.s3.model.Bucket;
import software.amazon.awssdk.services.s3.model.Tag;

/** Buckets and their settings. */
public interface BucketContract extends Fixture {
    @Test
    default void aBucketIsDeletedOnlyWhenEmpty() {
        put("k", "v");
        assertThat(raw("DELETE", "").send().outcome()).isEqualTo("409 BucketNotEmpty");
        s3().deleteObject(delete -> delete.bucket(bucket()).key("k"));
        s3().deleteBucket(delete -> delete.bucket(bucket()));
        assertThat(raw("HEAD", "").send().outcome()).isEqualTo("404");
        assertThat(failureOf(() -> get("k"))).isEqualTo("404 NoSuchBucket");
        assertThat(failureOf(() -> put("k", "v"))).isEqualTo("404 NoSuchBucket");
    }

    @Test
    default void aWriteInFlightDoesNotLandInARecreatedBucket() throws IOException {
        try (var connection = new RawConnection(endpoint())) {
            connection.write(raw("PUT", "/k")
                    .header("expect", "100-continue")
                    .body("late")
                    .head());
            assertThat(connection.read().status()).isEqualTo(100);
            s3().deleteBucket(delete -> delete.bucket(bucket()));
            s3().createBucket(create -> create.bucket(bucket()));
            assertThat(connection.write("late").read().outcome()).isEqualTo("404 NoSuchBucket");
        }
        assertThat(raw("GET", "/k").send().outcome()).isEqualTo("404 NoSuchKey");
    }

    @Test
    default void creatingAnOwnBucketAgainSucceedsOnlyInTheDefaultRegion() {
        put("k", "v");
        s3().createBucket(create -> create.bucket(bucket()));
        assertThat(get("k")).isEqualTo("v");
        assertThat(s3().getBucketLocation(get -> get.bucket(bucket())).locationConstraintAsString())
                .isEmpty();
        assertThat(s3().headBucket(head -> head.bucket(bucket())).bucketRegion())
                .isEqualTo("us-east-1");

        String other = bucket() + "-eu";
        Runnable create = () -> s3().createBucket(
                        b -> b.bucket(other).createBucketConfiguration(c -> c.locationConstraint("eu-west-1")));
        create.run();
        assertThat(failureOf(create)).isEqualTo("409 BucketAlreadyOwnedByYou");
        assertThat(s3().getBucketLocation(get -> get.bucket(other)).locationConstraintAsString())
                .isEqualTo("eu-west-1");
    }

    @Test
    default void badBucketNamesAreRefused() {
        for (String name : List.of(
                "ab", "a".repeat(64), "Upper", "a_b", "-ab", "ab-", "a..b", "a.-b", "a-.b", "10.0.0.1", "a%00b")) {
            assertThat(new RawRequest(endpoint(), "PUT", "/" + name).send().outcome())
                    .as(name)
                    .isEqualTo("400 InvalidBucketName");
        }
    }

    @Test
    default void bucketsAreListedInPages() {
        s3().createBucket(create -> create.bucket(bucket() + "-2"));
        s3().createBucket(create -> create.bucket(bucket() + "-1"));
        var pages = s3().listBucketsPaginator(list -> list.prefix(bucket()).maxBuckets(2));
        assertThat(pages.stream()
                        .map(page -> page.buckets().stream().map(Bucket::name).toList()))
                .containsExactly(List.of(bucket(), bucket() + "-1"), List.of(bucket() + "-2"));
    }

    @Test
    default void unsetSettingsReadAsAbsent() {
        assertThat(raw("GET", "?policy").send().outcome()).isEqualTo("404 NoSuchBucketPolicy");
        assertThat(raw("GET", "?tagging").send().outcome()).isEqualTo("404 NoSuchTagSet");
        assertThat(raw("GET", "?lifecycle").send().outcome()).isEqualTo("404 NoSuchLifecycleConfiguration");
        assertThat(s3().getBucketVersioning(get -> get.bucket(bucket())).status())
                .isNull();
    }

    @Test
    default void bucketTagsAreReplacedAndRemoved() {
        s3().putBucketTagging(put -> put.bucket(bucket())
                .tagging(tags ->
                        tags.tagSet(Tag.builder().key("a&b").value("<c>").build())));
        var tag = s3().getBucketTagging(get -> get.bucket(bucket())).tagSet().getFirst();
        assertThat(tag.key() + tag.value()).isEqualTo("a&b<c>");
        s3().deleteBucketTagging(delete -> delete.bucket(bucket()));
        assertThat(raw("GET", "?tagging").send().outcome()).isEqualTo("404 NoSuchTagSet");
    }

    @Test
    default void anotherExpectedOwnerIsRefused() {
        String owner = s3().listBuckets().owner().id();
        assertThat(raw("GET", "")
                        .header("x-amz-expected-bucket-owner", owner)
                        .send()
                        .status())
                .isEqualTo(200);
        assertThat(raw("GET", "")
                        .header("x-amz-expected-bucket-owner", owner + "2")
                        .send()
                        .outcome())
                .isEqualTo("403 AccessDenied");
    }
}
