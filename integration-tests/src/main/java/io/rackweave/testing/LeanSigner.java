package io.rackweave.testing;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.security.GeneralSecurityException;
import java.security.MessageDigest;
import java.time.Instant;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.Comparator;
import java.util.HexFormat;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import javax.crypto.Mac;
import javax.crypto.spec.SecretKeySpec;

/** Writes request heads with Signature Version 4 and an unsigned payload. It keeps each day's key. */
final class LeanSigner {
    private static final DateTimeFormatter TIMESTAMP =
            DateTimeFormatter.ofPattern("yyyyMMdd'T'HHmmss'Z'").withZone(ZoneOffset.UTC);
    private static final String UNSIGNED = "UNSIGNED-PAYLOAD";

    private final Secrets secrets;
    private final String host;
    private final Mac mac;
    private final MessageDigest sha256;
    private String keyScope = "";

    LeanSigner(Secrets secrets, String host) {
        this.secrets = secrets;
        this.host = host;
        try {
            mac = Mac.getInstance("HmacSHA256");
            sha256 = MessageDigest.getInstance("SHA-256");
        } catch (GeneralSecurityException e) {
            throw new IllegalStateException(e);
        }
    }

    String head(String method, String target, Map<String, String> given, int length, Instant now) {
        String timestamp = TIMESTAMP.format(now);
        String scope = timestamp.substring(0, 8) + "/us-east-1/s3/aws4_request";
        var headers = new TreeMap<>(given);
        headers.putAll(Map.of("host", host, "x-amz-content-sha256", UNSIGNED, "x-amz-date", timestamp));
        var lines = new StringBuilder();
        headers.forEach(
                (name, value) -> lines.append(name).append(':').append(value).append('\n'));
        String names = String.join(";", headers.keySet());
        String canonical = String.join("\n", method, canonical(target), lines, names, UNSIGNED);
        String digest = HexFormat.of().formatHex(sha256.digest(canonical.getBytes(UTF_8)));
        String signature = sign(scope, String.join("\n", "AWS4-HMAC-SHA256", timestamp, scope, digest));
        return method + " " + target + " HTTP/1.1\r\n" + lines.toString().replace("\n", "\r\n")
                + "content-length:" + length + "\r\nauthorization:AWS4-HMAC-SHA256 Credential=" + secrets.accessKey()
                + "/" + scope + ",SignedHeaders=" + names + ",Signature=" + signature + "\r\n\r\n";
    }

    private static String canonical(String target) {
        int mark = target.indexOf('?');
        if (mark < 0) return target + "\n";
        return Stream.of(target.substring(mark + 1).split("&", -1))
                .map(pair -> pair.contains("=") ? pair : pair + "=")
                .sorted(Comparator.comparing(pair -> pair.substring(0, pair.indexOf('='))))
                .collect(Collectors.joining("&", target.substring(0, mark) + "\n", ""));
    }

    private String sign(String scope, String text) {
        if (!scope.equals(keyScope)) {
            useKey(("AWS4" + secrets.secretKey()).getBytes(UTF_8));
            for (String step : scope.split("/", -1)) useKey(mac.doFinal(step.getBytes(UTF_8)));
            keyScope = scope;
        }
        return HexFormat.of().formatHex(mac.doFinal(text.getBytes(UTF_8)));
    }

    private void useKey(byte[] key) {
        try {
            mac.init(new SecretKeySpec(key, mac.getAlgorithm()));
        } catch (GeneralSecurityException e) {
            throw new IllegalStateException(e);
        }
    }
}
