package io.rackweave.it.secure;

import static io.rackweave.it.secure.Sse.with;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.rackweave.s3.contract.Digests;
import io.rackweave.server.keys.FrameCipher;
import io.rackweave.stripes.StripeWriter;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import software.amazon.awssdk.core.sync.RequestBody;
import software.amazon.awssdk.services.s3.model.CompletedPart;
import software.amazon.awssdk.services.s3.model.ServerSideEncryptionRule;

/** Every way to write, under every kind of key. */
interface EncryptionChecks extends SecuredFixture {
    private void assertRanges(String key, Sse sse, byte[] whole, int... edges) {
        for (int edge : edges) {
            int from = Math.max(0, edge - 20_000);
            int to = Math.min(whole.length, edge + 1);
            assertThat(get(key, sse, "bytes=" + from + "-" + (to - 1))).isEqualTo(Arrays.copyOfRange(whole, from, to));
        }
    }

    @ParameterizedTest
    @EnumSource(names = {"S3", "KMS", "CUSTOMER"})
    default void objectsOfEverySizeComeBackWholeAndInRanges(Sse sse) {
        // The last two fill a slot with their tags, and just fail to.
        for (int size : new int[] {1, 16_368, 16_369, 1_500_000, 130_944, 130_945}) {
            byte[] bytes = randomBytes(size);
            var written = put("k", bytes, sse.toWrite());
            sse.assertEchoedBy(written);
            assertThat(written.eTag().contains(Digests.hex("MD5", new String(bytes, ISO_8859_1))))
                    .isEqualTo(!sse.isCustomers());
            assertHolds("k", sse, bytes);
            assertRanges("k", sse, bytes, 0, size / 2, size - 1);
            assertThat(s3().listObjectsV2(list -> list.bucket(bucket()))
                            .contents()
                            .getFirst()
                            .size())
                    .isEqualTo(size);
        }
        put("k", new byte[0], sse.toWrite());
        assertThat(get("k", sse)).isEmpty();
    }

    @ParameterizedTest
    @EnumSource(names = {"S3", "KMS", "CUSTOMER"})
    default void partsJoinWhereverTheirFramesEnd(Sse sse) {
        int first = (5 << 20) + 1;
        byte[] bytes = randomBytes(first + 999);
        putInParts("k", sse, Arrays.copyOf(bytes, first), Arrays.copyOfRange(bytes, first, bytes.length));
        assertHolds("k", sse, bytes);
        assertRanges("k", sse, bytes, first - 1, first, first + 500);
    }

    @Test
    default void completingWithoutTheCustomersKeyTellsNoChecksum() {
        String id = s3().createMultipartUpload(
                        create -> create.bucket(bucket()).key("k").overrideConfiguration(with(Sse.CUSTOMER.toWrite())))
                .uploadId();
        String etag = s3().uploadPart(
                        part -> part.bucket(bucket())
                                .key("k")
                                .uploadId(id)
                                .partNumber(1)
                                // The default algorithm; the choice of another makes the key necessary.
                                .checksumCRC64NVME("rosUhgp5mIg=")
                                .overrideConfiguration(with(Sse.CUSTOMER.toWrite())),
                        RequestBody.fromString("123456789"))
                .eTag();

        var completed = s3().completeMultipartUpload(complete -> complete.bucket(bucket())
                .key("k")
                .uploadId(id)
                .multipartUpload(parts -> parts.parts(
                        CompletedPart.builder().partNumber(1).eTag(etag).build())));

        assertThat(completed.toString()).doesNotContain("Checksum");
    }

    @Test
    default void framesGoOnAcrossStripes() {
        int stripe = cluster().config().standardClass().data() * StripeWriter.CHUNK_BYTES;
        byte[] bytes = randomBytes(stripe + 100_000);
        put("k", bytes, Sse.S3.toWrite());
        int boundary = (int) FrameCipher.plainBytes(stripe);
        assertRanges("k", Sse.S3, bytes, 0, boundary - 1, boundary, boundary + 30_000, bytes.length - 1);
        s3().deleteObject(delete -> delete.bucket(bucket()).key("k"));
    }

    @ParameterizedTest
    @EnumSource
    default void copiesGoFromEveryKeyToEveryOther(Sse from) {
        byte[] bytes = randomBytes(40_000);
        put("from", bytes, from.toWrite());
        for (Sse to : Sse.values()) {
            to.assertEchoedBy(s3().copyObject(copy -> copy.sourceBucket(bucket())
                    .sourceKey("from")
                    .destinationBucket(bucket())
                    .destinationKey("to")
                    .overrideConfiguration(with(to.toWrite(), from.toCopyFrom()))));
            assertHolds("to", to, bytes);

            String upload = s3().createMultipartUpload(
                            create -> create.bucket(bucket()).key("to").overrideConfiguration(with(to.toWrite())))
                    .uploadId();
            var part = s3().uploadPartCopy(copy -> copy.sourceBucket(bucket())
                    .sourceKey("from")
                    .copySourceRange("bytes=17000-39000")
                    .destinationBucket(bucket())
                    .destinationKey("to")
                    .uploadId(upload)
                    .partNumber(1)
                    .overrideConfiguration(with(to.toRead(), from.toCopyFrom())));
            to.assertEchoedBy(part);
            complete("to", upload, List.of(part.copyPartResult().eTag()), to);
            assertHolds("to", to, Arrays.copyOfRange(bytes, 17_000, 39_001));
        }
    }

    @Test
    default void aCopyToAnotherStorageClassStaysEncrypted() {
        byte[] bytes = randomBytes(200_000);
        Sse sse = Sse.CUSTOMER;
        put("k", bytes, sse.toWrite());
        s3().copyObject(copy -> copy.sourceBucket(bucket())
                .sourceKey("k")
                .destinationBucket(bucket())
                .destinationKey("to")
                .storageClass("MIRROR")
                .overrideConfiguration(with(sse.toWrite(), sse.toCopyFrom())));
        assertHolds("to", sse, bytes);
    }

    @Test
    default void aCopyOntoItselfChangesTheKey() {
        byte[] bytes = randomBytes(200_000);
        put("k", bytes, Map.of());
        Sse from = Sse.NONE;
        for (Sse to : List.of(Sse.CUSTOMER, Sse.OTHER_CUSTOMER, Sse.KMS, Sse.NONE)) {
            var headers = with(to.toWrite(), from.toCopyFrom());
            s3().copyObject(copy -> copy.sourceBucket(bucket())
                    .sourceKey("k")
                    .destinationBucket(bucket())
                    .destinationKey("k")
                    .overrideConfiguration(headers));
            assertHolds("k", to, bytes);
            from = to;
        }
    }

    @ParameterizedTest
    @EnumSource(names = {"S3", "KMS", "CUSTOMER"})
    default void patchesAndAppendsCutFramesAnywhereAndSpareACopy(Sse sse) {
        if (sse == Sse.KMS) {
            s3().putBucketVersioning(put ->
                    put.bucket(bucket()).versioningConfiguration(versioning -> versioning.status("Enabled")));
        }
        for (int size : new int[] {50_000, 400_000}) {
            byte[] original = randomBytes(size);
            put("k", original, sse.toWrite());
            s3().copyObject(copy -> copy.sourceBucket(bucket())
                    .sourceKey("k")
                    .destinationBucket(bucket())
                    .destinationKey("copy")
                    .overrideConfiguration(with(sse.toWrite(), sse.toCopyFrom())));
            byte[] model = Arrays.copyOf(original, size + 150_000);
            for (int[] range :
                    new int[][] {{size, 150_000}, {10_000, 30_000}, {20_000, 1}, {0, 7}, {size - 5, 140_000}}) {
                byte[] bytes = randomBytes(range[1]);
                sse.assertEchoedBy(
                        range[0] == size
                                ? append("k", size, bytes, sse.toRead())
                                : patch("k", range[0], bytes, sse.toWrite()));
                System.arraycopy(bytes, 0, model, range[0], bytes.length);
            }
            assertHolds("k", sse, model);
            assertRanges("k", sse, model, 20_000, 45_000, model.length - 1);
            assertHolds("copy", sse, original);
        }
    }

    @ParameterizedTest
    @EnumSource(names = {"S3", "KMS", "CUSTOMER"})
    default void aFormUploadIsEncrypted(Sse sse) throws Exception {
        s3().putBucketPolicy(put -> put.bucket(bucket()).policy("""
                {"Statement": [{"Effect": "Allow", "Principal": "*", "Action": "s3:PutObject", "Resource": "arn:aws:s3:::%s/*"}]}""".formatted(bucket())));
        for (String file : List.of("", "x".repeat(50_000), "y".repeat(1_200_000))) {
            var form = new StringBuilder();
            String field = "--edge\r\nContent-Disposition: form-data; name=\"%s\"\r\n\r\n%s\r\n";
            sse.toWrite().forEach((name, value) -> form.append(field.formatted(name, value)));
            form.append(field.formatted("key", "k"))
                    .append(field.formatted("file", file))
                    .append("--edge--\r\n");
            var post = HttpRequest.newBuilder(endpoint("https").resolve("/" + bucket()))
                    .header("Content-Type", "multipart/form-data; boundary=edge")
                    .POST(HttpRequest.BodyPublishers.ofString(form.toString()));
            try (var http = HttpClient.newBuilder()
                    .sslContext(authority().clientContext())
                    .build()) {
                assertThat(http.send(post.build(), HttpResponse.BodyHandlers.ofString())
                                .statusCode())
                        .isEqualTo(204);
            }
            assertHolds("k", sse, file.getBytes(UTF_8));
        }
    }

    @Test
    default void aBucketsDefaultCoversWhatNamesNoKey() {
        byte[] bytes = randomBytes(100);
        put("before", bytes, Map.of());
        assertThat(failureOf(() -> s3().getBucketEncryption(get -> get.bucket(bucket()))))
                .isEqualTo("404 ServerSideEncryptionConfigurationNotFoundError");
        var wanted = ServerSideEncryptionRule.builder()
                .applyServerSideEncryptionByDefault(
                        key -> key.sseAlgorithm("aws:kms").kmsMasterKeyID("KMS"))
                .build();
        s3().putBucketEncryption(put ->
                put.bucket(bucket()).serverSideEncryptionConfiguration(setting -> setting.rules(wanted)));
        var rule = s3().getBucketEncryption(get -> get.bucket(bucket()))
                .serverSideEncryptionConfiguration()
                .rules()
                .getFirst();
        assertThat(rule.applyServerSideEncryptionByDefault().kmsMasterKeyID()).isEqualTo("KMS");

        put("put", bytes, Map.of());
        put("unnamed", bytes, Map.of(Sse.HEADER, "aws:kms"));
        append("append", 0, bytes, Map.of());
        s3().copyObject(copy -> copy.sourceBucket(bucket())
                .sourceKey("before")
                .destinationBucket(bucket())
                .destinationKey("copy"));
        Sse.KMS.assertEchoedBy(
                s3().createMultipartUpload(create -> create.bucket(bucket()).key("parts")));
        put("own", bytes, Sse.CUSTOMER.toWrite());
        s3().deleteBucketEncryption(delete -> delete.bucket(bucket()));
        put("after", bytes, Map.of());

        List.of("put", "unnamed", "append", "copy").forEach(key -> assertHolds(key, Sse.KMS, bytes));
        List.of("before", "after").forEach(key -> assertHolds(key, Sse.NONE, bytes));
        assertHolds("own", Sse.CUSTOMER, bytes);
    }
}
