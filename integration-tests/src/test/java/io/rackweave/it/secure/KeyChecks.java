package io.rackweave.it.secure;

import static io.rackweave.it.secure.Sse.with;
import static org.assertj.core.api.Assertions.assertThat;

import io.rackweave.s3.contract.Digests;
import io.rackweave.s3.contract.Endpoint;
import io.rackweave.s3.contract.RawRequest;
import io.rackweave.server.keys.FrameCipher;
import io.rackweave.server.keys.KeyRing;
import io.rackweave.testing.AdminClient;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import org.junit.jupiter.api.Test;
import software.amazon.awssdk.core.sync.RequestBody;

/** Missing, wrong and malformed keys. */
interface KeyChecks extends SecuredFixture {
    private RawRequest overHttp(String method, String rest) {
        var secrets = cluster().secrets();
        return new RawRequest(
                new Endpoint(endpoint("http"), secrets.accessKey(), secrets.secretKey()),
                method,
                "/" + bucket() + rest);
    }

    @Test
    default void everyUseOfACustomersObjectTakesItsKey() {
        byte[] bytes = randomBytes(100);
        put("k", bytes, Sse.CUSTOMER.toWrite());
        String upload = s3().createMultipartUpload(
                        create -> create.bucket(bucket()).key("k").overrideConfiguration(with(Sse.CUSTOMER.toWrite())))
                .uploadId();
        Function<Sse, String> part = sse -> s3().uploadPart(
                        put -> put.bucket(bucket())
                                .key("k")
                                .uploadId(upload)
                                .partNumber(1)
                                .overrideConfiguration(with(sse.toRead())),
                        RequestBody.fromString("x"))
                .eTag();
        String etag = part.apply(Sse.CUSTOMER);
        Map.of(Sse.NONE, "400 InvalidRequest", Sse.OTHER_CUSTOMER, "400 InvalidArgument")
                .forEach((wrong, outcome) -> {
                    List<Runnable> uses = List.of(
                            () -> get("k", wrong),
                            () -> s3().getObjectAttributes(get -> get.bucket(bucket())
                                    .key("k")
                                    .objectAttributesWithStrings("Checksum")
                                    .overrideConfiguration(with(wrong.toRead()))),
                            () -> patch("k", 0, bytes, wrong.toRead()),
                            () -> append("k", 100, bytes, wrong.toRead()),
                            () -> s3().copyObject(copy -> copy.sourceBucket(bucket())
                                    .sourceKey("k")
                                    .destinationBucket(bucket())
                                    .destinationKey("to")
                                    .overrideConfiguration(with(wrong.toCopyFrom()))),
                            () -> assertThat(part.apply(wrong)).isNull(),
                            () -> complete("k", upload, List.of(etag), wrong));
                    assertThat(uses).map(this::failureOf).containsOnly(outcome);
                });
        assertThat(overHttp("HEAD", "/k").send().status()).isEqualTo(400);
        assertHolds("k", Sse.CUSTOMER, bytes);
    }

    @Test
    default void aCustomersKeyIsRefusedOverPlainHttp() {
        put("k", randomBytes(1), Sse.CUSTOMER.toWrite());
        var read = overHttp("GET", "/k");
        var write = overHttp("PUT", "/other").body("x");
        var copy = overHttp("PUT", "/other").header("x-amz-copy-source", bucket() + "/k");
        Sse.CUSTOMER.toWrite().forEach(read::header);
        Sse.CUSTOMER.toWrite().forEach(write::header);
        Sse.CUSTOMER.toCopyFrom().forEach(copy::header);
        assertThat(List.of(read, write, copy))
                .map(request -> request.send().body())
                .allMatch(body -> body.contains("InvalidArgument") && body.contains("HTTPS"));
    }

    @Test
    default void headersThatDoNotAddUpWriteNothing() {
        byte[] bytes = randomBytes(100);
        put("k", bytes, Map.of());
        String customer = Sse.HEADER + "-customer-";
        String kmsId = Sse.HEADER + "-aws-kms-key-id";
        record Case(Sse base, String header, String value, String outcome) {}
        for (Case bad : List.of(
                new Case(Sse.NONE, Sse.HEADER, "rot13", "400 InvalidArgument"),
                new Case(Sse.NONE, Sse.HEADER, "aws:kms", "400 InvalidArgument"),
                new Case(Sse.NONE, kmsId, "KMS", "400 InvalidArgument"),
                new Case(Sse.NONE, customer + "algorithm", "AES256", "400 InvalidArgument"),
                new Case(Sse.S3, kmsId, "KMS", "400 InvalidArgument"),
                new Case(Sse.KMS, kmsId, "absent", "400 KMS.NotFoundException"),
                new Case(Sse.KMS, kmsId, KeyRing.SECRETS, "400 InvalidArgument"),
                new Case(Sse.CUSTOMER, Sse.HEADER, "AES256", "400 InvalidArgument"),
                new Case(Sse.CUSTOMER, customer + "algorithm", "DES", "400 InvalidEncryptionAlgorithmError"),
                new Case(Sse.CUSTOMER, customer + "key", "c2hvcnQ=", "400 InvalidArgument"),
                new Case(Sse.CUSTOMER, customer + "key", "not base64", "400 InvalidArgument"),
                new Case(Sse.CUSTOMER, customer + "key-md5", Digests.base64("MD5", ""), "400 InvalidArgument"))) {
            var headers = new HashMap<>(bad.base().toWrite());
            headers.put(bad.header(), bad.value());
            assertThat(failureOf(() -> put("k", new byte[1], headers)))
                    .as("%s", bad)
                    .isEqualTo(bad.outcome());
            assertThat(failureOf(() -> s3().createMultipartUpload(
                                    create -> create.bucket(bucket()).key("k").overrideConfiguration(with(headers)))))
                    .as("%s", bad)
                    .isEqualTo(bad.outcome());
        }
        for (Sse sse : List.of(Sse.S3, Sse.CUSTOMER)) {
            assertThat(failureOf(() -> patch("k", 0, new byte[1], sse.toWrite())))
                    .isEqualTo("400 InvalidRequest");
        }
        assertThat(failureOf(() -> get("k", Sse.CUSTOMER))).isEqualTo("400 InvalidRequest");
        var wrongDigest =
                overHttp("PUT", "/k").header(Sse.HEADER, "AES256").header("content-md5", Digests.base64("MD5", ""));
        for (int size : new int[] {FrameCipher.PLAIN_BYTES, 20 * FrameCipher.PLAIN_BYTES, 1}) {
            assertThat(wrongDigest.body("x".repeat(size)).send().outcome()).isEqualTo("400 BadDigest");
        }
        assertHolds("k", Sse.NONE, bytes);
    }

    @Test
    default void aKeyMayBeNamedByAnArnOrAnAlias() {
        for (String id : List.of("arn:aws:kms:us-east-1:111122223333:key/KMS", "arn:aws:kms:KMS", "alias/KMS")) {
            put("k", new byte[] {1}, Map.of(Sse.HEADER, "aws:kms", Sse.HEADER + "-aws-kms-key-id", id));
            patch("k", 0, new byte[] {2}, Sse.KMS.toWrite());
            var object = s3().getObjectAsBytes(get -> get.bucket(bucket()).key("k"));
            assertThat(object.response().ssekmsKeyId()).isEqualTo(id);
            assertThat(object.asByteArray()).containsExactly(2);
        }
    }

    @Test
    default void aBucketCanBlockCustomersKeys() {
        Function<String, String> set = rule -> overHttp("PUT", "?encryption")
                .body("<ServerSideEncryptionConfiguration><Rule>" + rule
                        + "</Rule></ServerSideEncryptionConfiguration>")
                .send()
                .outcome();
        put("old", new byte[1], Sse.CUSTOMER.toWrite());
        assertThat(set.apply("<BlockedEncryptionTypes><EncryptionType>SSE-C</EncryptionType></BlockedEncryptionTypes>"))
                .isEqualTo("200");
        assertThat(set.apply("")).isEqualTo("400 MalformedXML");
        assertThat(
                        set.apply(
                                "<ApplyServerSideEncryptionByDefault><SSEAlgorithm>DES</SSEAlgorithm></ApplyServerSideEncryptionByDefault>"))
                .isEqualTo("400 InvalidArgument");
        assertThat(failureOf(() -> put("new", new byte[1], Sse.CUSTOMER.toWrite())))
                .isEqualTo("403 AccessDenied");
        assertHolds("old", Sse.CUSTOMER, new byte[1]);
    }

    @Test
    default void theAdminApiNeverReplacesAKeyOrQuotesASecret() {
        AdminClient admin = cluster().admin("c1");
        assertThat(admin.post("/admin/v1/keys", "{\"name\": \"team-1\"}").toString())
                .isEqualTo("{\"name\":\"team-1\"}");
        assertThat(admin.send("POST", "/admin/v1/keys", "{\"name\": \"team-1\"}")
                        .statusCode())
                .isEqualTo(409);
        for (String body :
                List.of("", "[]", "{", "{\"name\": 1}", "{\"name\": \"a/b\"}", "{\"name\": \"a\", \"key\": \"b\"}")) {
            assertThat(admin.send("POST", "/admin/v1/keys", body).statusCode())
                    .as(body)
                    .isEqualTo(400);
        }
        assertThat(admin.get("/admin/v1/keys").path("keys").findValuesAsText("name"))
                .startsWith("KMS", "OTHER_KMS")
                .contains("team-1");
        var misspelt = admin.send("POST", "/admin/v1/master-key/rotate", "{\"nextSecret\": \"hush\"}");
        assertThat(misspelt.statusCode()).isEqualTo(400);
        assertThat(misspelt.body()).doesNotContain("hush");
    }
}
