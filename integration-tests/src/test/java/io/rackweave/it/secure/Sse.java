package io.rackweave.it.secure;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.rackweave.s3.contract.Digests;
import java.util.Base64;
import java.util.HashMap;
import java.util.Locale;
import java.util.Map;
import software.amazon.awssdk.awscore.AwsRequestOverrideConfiguration;
import software.amazon.awssdk.services.s3.model.S3Response;

/** The ways to encrypt an object, as the headers that ask for them. */
enum Sse {
    NONE,
    S3,
    KMS,
    OTHER_KMS,
    CUSTOMER,
    OTHER_CUSTOMER;

    static final String HEADER = "x-amz-server-side-encryption";

    boolean isCustomers() {
        return this == CUSTOMER || this == OTHER_CUSTOMER;
    }

    /** Printable, so that a search of the disks can look for it. */
    String customerKey() {
        return (name() + "'s key, which has 32 bytes in all").substring(0, 32);
    }

    Map<String, String> toWrite() {
        return switch (this) {
            case NONE -> Map.of();
            case S3 -> Map.of(HEADER, "AES256");
            case KMS, OTHER_KMS -> Map.of(HEADER, "aws:kms", HEADER + "-aws-kms-key-id", name());
            case CUSTOMER, OTHER_CUSTOMER ->
                Map.of(
                        HEADER + "-customer-algorithm", "AES256",
                        HEADER + "-customer-key",
                                Base64.getEncoder().encodeToString(customerKey().getBytes(UTF_8)),
                        HEADER + "-customer-key-md5", Digests.base64("MD5", customerKey()));
        };
    }

    Map<String, String> toRead() {
        return isCustomers() ? toWrite() : Map.of();
    }

    Map<String, String> toCopyFrom() {
        var headers = new HashMap<String, String>();
        toRead().forEach((name, value) -> headers.put(name.replace("x-amz-", "x-amz-copy-source-"), value));
        return headers;
    }

    void assertEchoedBy(S3Response response) {
        var expected = new HashMap<>(toWrite());
        expected.remove(HEADER + "-customer-key");
        var actual = new HashMap<String, String>();
        response.sdkHttpResponse()
                .forEachHeader((name, values) -> actual.put(name.toLowerCase(Locale.ROOT), values.getFirst()));
        actual.keySet().removeIf(name -> !name.startsWith(HEADER));
        assertThat(actual).isEqualTo(expected);
    }

    static AwsRequestOverrideConfiguration with(Map<String, String> headers) {
        return with(headers, Map.of());
    }

    static AwsRequestOverrideConfiguration with(Map<String, String> headers, Map<String, String> more) {
        var configuration = AwsRequestOverrideConfiguration.builder();
        headers.forEach(configuration::putHeader);
        more.forEach(configuration::putHeader);
        return configuration.build();
    }
}
