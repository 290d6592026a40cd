package io.rackweave.s3;

import static io.rackweave.s3.contract.Digests.hmac;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.rackweave.s3.contract.RawRequest;
import io.rackweave.s3.contract.RawResponse;
import java.util.Base64;
import java.util.HexFormat;
import java.util.LinkedHashMap;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class FormUploadTest extends AccessFixture {
    private static final String CONDITIONS =
            "{'bucket':'pics'},['starts-with','$key','up/'],['content-length-range',1,3000000]";

    private final Map<String, String> fields = new LinkedHashMap<>(Map.of("key", "up/${filename}"));

    private void sign(String expiration, String conditions) {
        String scope = "20300101/us-east-1/s3/aws4_request";
        fields.putAll(Map.of(
                "x-amz-algorithm",
                "AWS4-HMAC-SHA256",
                "x-amz-credential",
                "alice/" + scope,
                "x-amz-date",
                "20300101T000000Z"));
        String policy = encode(
                expiration,
                conditions
                        + ",['starts-with','$x-amz-algorithm',''],['starts-with','$x-amz-credential',''],{'x-amz-date':'20300101T000000Z'}");
        byte[] key = "AWS4alice-secret".getBytes(UTF_8);
        for (String step : scope.split("/", -1)) key = hmac("HmacSHA256", key, step);
        fields.putAll(
                Map.of("policy", policy, "x-amz-signature", HexFormat.of().formatHex(hmac("HmacSHA256", key, policy))));
    }

    private void sign(String moreConditions) {
        sign("2999-01-01T00:00:00.000Z", CONDITIONS + moreConditions);
    }

    private static String encode(String expiration, String conditions) {
        String json = "{'expiration':'%s','conditions':[%s]}"
                .formatted(expiration, conditions)
                .replace('\'', '"');
        return Base64.getEncoder().encodeToString(json.getBytes(UTF_8));
    }

    private String form(String file) {
        var body = new StringBuilder();
        String part = "--cut\r\nContent-Disposition: form-data; name=\"%s\"%s\r\n\r\n%s\r\n";
        fields.forEach((name, value) -> body.append(part.formatted(name, "", value)));
        return body + part.formatted("file", "; filename=\"C:\\my; name=x\\a b.txt\"", file)
                + part.formatted("submit", "", "Upload") + "--cut--\r\n";
    }

    private RawRequest post(String body) {
        return as("anonymous", "POST", "/pics")
                .header("content-type", "multipart/form-data; boundary=cut")
                .body(body);
    }

    private RawResponse stored() {
        return as("alice", "GET", "/pics/up/a%20b.txt").send();
    }

    private void expectRefusal(String outcome, String body) {
        expect(outcome, post(body));
        assertThat(stored().status()).isEqualTo(404);
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 1000, 280_000})
    void aFileFullOfNearBoundariesIsStoredExactly(int repeats) {
        fields.putAll(Map.of("Content-Type", "text/plain", "x-amz-meta-from", "${filename}"));
        sign(",['starts-with','$Content-Type','text/'],['eq','$x-amz-meta-from','a b.txt']");
        String file = "\r\n--cu\r\n-".repeat(repeats);
        RawResponse answer = expect("204", post(form(file)));
        assertThat(stored().body().equals(file)).isTrue();
        assertThat(stored().headers())
                .containsEntry("Content-Type", "text/plain")
                .containsEntry("x-amz-meta-from", "a b.txt")
                .containsEntry("ETag", answer.header("ETag"));
    }

    @Test
    void aFormMayArriveAByteAtATime() {
        sign("");
        var chunks = new StringBuilder();
        form("a\r\nb")
                .chars()
                .forEach(c -> chunks.append("1\r\n").append((char) c).append("\r\n"));
        var request = post("").header("content-length").header("transfer-encoding", "chunked");
        assertThat(request.send(request.head() + chunks + "0\r\n\r\n").outcome())
                .isEqualTo("204");
        assertThat(stored().body()).isEqualTo("a\r\nb");
    }

    @Test
    void aVersion2SignatureIsChecked() {
        String policy = encode("2999-01-01T00:00:00Z", CONDITIONS);
        String signature = Base64.getEncoder().encodeToString(hmac("HmacSHA1", "alice-secret".getBytes(UTF_8), policy));
        fields.putAll(Map.of("AWSAccessKeyId", "bob", "policy", policy, "signature", signature));
        expectRefusal("403 SignatureDoesNotMatch", form("x"));
        fields.put("AWSAccessKeyId", "alice");
        expect("204", post(form("x")));
    }

    @ParameterizedTest
    @CsvSource({
        "key, elsewhere, 403 AccessDenied",
        "acl, public-read, 403 AccessDenied",
        "policy, e30=, 403 SignatureDoesNotMatch",
        "x-amz-credential, bob/20300101/us-east-1/s3/aws4_request, 403 SignatureDoesNotMatch",
        "x-amz-date, 20300102T000000Z, 400 InvalidArgument"
    })
    void aChangedFormIsRefused(String field, String value, String outcome) {
        sign("");
        fields.put(field, value);
        expectRefusal(outcome, form("x"));
    }

    @Test
    void thePolicyLimitsTimeBucketAndSize() {
        sign("2001-01-01T00:00:00Z", CONDITIONS);
        expectRefusal(DENIED, form("x"));
        sign(",{'bucket':'other'}");
        expectRefusal(DENIED, form("x"));
        sign(",['content-length-range',3,4]");
        expectRefusal("400 EntityTooSmall", form("xx"));
        expectRefusal("400 EntityTooLarge", form("xxxxx"));
        expect("204", post(form("xxxx")));
    }

    @Test
    void aFormHasNoMoreRightsThanWhoSignedIt() {
        expectRefusal(DENIED, form("x"));
        setBucketPolicy(statement("Deny", "alice", "PutObject", "pics/*", "'StringEquals':{'s3:authType':'POST'}"));
        sign("");
        expectRefusal(DENIED, form("x"));
    }

    @Test
    void aBrokenOrOversizedFormStoresNothing() {
        sign("");
        String whole = form("x");
        expectRefusal("400 MalformedPOSTRequest", whole.substring(0, whole.length() - 12));
        expectRefusal("400 InvalidArgument", whole.replace("\"submit\"", "\"file\""));
        expectRefusal("400 InvalidArgument", whole.replace("\"file\"", "\"other\""));
        expectRefusal("400 MaxPostPreDataLengthExceededError", whole.replace("Upload", "u".repeat(21 << 10)));
        expectRefusal("400 MaxPostPreDataLengthExceededError", "p".repeat(21 << 10) + "\r\n" + whole);
        expect("412 PreconditionFailed", post(whole).header("content-type", "text/plain"));
    }

    @Test
    void fieldsStayTextAndCannotAskForACopy() {
        expect("200", as("alice", "PUT", "/pics?acl").header("x-amz-acl", "public-read-write"));
        fields.put("x-amz-meta-a", "b\r\nSet-Cookie: c");
        expectRefusal("400 InvalidArgument", form("x"));
        fields.putAll(Map.of("x-amz-meta-a", "b", "x-amz-copy-source", "pics/k", "success_action_status", "201"));
        assertThat(expect("201", post(form("x"))).all("Key")).containsExactly("up/a b.txt");
        assertThat(stored().body()).isEqualTo("x");
        fields.put("success_action_redirect", "https://example.com/done?a=b");
        assertThat(expect("303", post(form("x"))).header("Location"))
                .startsWith("https://example.com/done?a=b&bucket=pics&key=up%2Fa%20b.txt&etag=%22");
    }
}
