package io.rackweave.s3.auth;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.rackweave.s3.protocol.S3Error;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Checks the signature that an upload form carries over its policy, in version 4 or version 2. */
public final class FormSignature {
    private static final Pattern CREDENTIAL = Pattern.compile("(.+)/(\\d{8}/[^/]*/s3/aws4_request)");
    private static final Set<String> FIELDS =
            Set.of("policy", "awsaccesskeyid", "signature", "x-amz-credential", "x-amz-signature");

    private FormSignature() {}

    /** The fields' names are in lowercase. A form with no policy and no part of a signature is anonymous. */
    public static Caller verify(Map<String, String> fields, Credentials credentials) {
        if (FIELDS.stream().noneMatch(fields::containsKey)) return Caller.ANONYMOUS;
        if (fields.containsKey("x-amz-security-token")) throw S3Error.INVALID_TOKEN.exception();
        String policy = required(fields, "policy");
        if (!fields.containsKey("x-amz-algorithm") && !fields.containsKey("x-amz-credential")) {
            String signature = required(fields, "signature");
            return credentials.verify(
                    required(fields, "AWSAccessKeyId"),
                    key -> caller(key, SignatureV2.matches(signature, policy.getBytes(UTF_8), key.secret())));
        }
        Matcher credential = CREDENTIAL.matcher(required(fields, "x-amz-credential"));
        if (!required(fields, "x-amz-algorithm").equals(SignatureV4.ALGORITHM)
                || !credential.matches()
                || !required(fields, "x-amz-date")
                        .startsWith(credential.group(2).substring(0, 8))) {
            throw S3Error.INVALID_ARGUMENT.exception("x-amz-algorithm must be " + SignatureV4.ALGORITHM
                    + ", and x-amz-credential KEY/DATE/REGION/s3/aws4_request with the date of x-amz-date.");
        }
        String signature = required(fields, "x-amz-signature");
        return credentials.verify(
                credential.group(1),
                key -> caller(key, new SigningKey(key.secret(), credential.group(2)).signed(policy, signature)));
    }

    private static Caller caller(AccessKey key, boolean signed) {
        if (!signed) throw S3Error.SIGNATURE_DOES_NOT_MATCH.exception();
        return new Caller(key, null);
    }

    private static String required(Map<String, String> fields, String name) {
        String value = fields.get(name.toLowerCase(Locale.ROOT));
        if (value == null)
            throw S3Error.INVALID_ARGUMENT.exception("A signed form needs the field " + name + " before its file.");
        return value;
    }
}
