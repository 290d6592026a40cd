package io.rackweave.s3.form;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import io.netty.handler.codec.http.DefaultHttpHeaders;
import io.netty.handler.codec.http.HttpHeaders;
import io.netty.handler.codec.http.HttpMethod;
import io.rackweave.s3.attributes.Metadata;
import io.rackweave.s3.attributes.Tags;
import io.rackweave.s3.auth.Caller;
import io.rackweave.s3.auth.Credentials;
import io.rackweave.s3.auth.FormSignature;
import io.rackweave.s3.protocol.Names;
import io.rackweave.s3.protocol.Query;
import io.rackweave.s3.protocol.S3Error;
import io.rackweave.s3.protocol.S3Request;
import io.rackweave.s3.protocol.S3Response;
import io.rackweave.s3.protocol.UriCodec;
import io.rackweave.s3.protocol.Utf8;
import io.rackweave.s3.protocol.WireBody;
import io.rackweave.s3.protocol.XmlParser;
import io.rackweave.s3.protocol.XmlWriter;
import io.rackweave.s3.route.Router;
import java.time.Instant;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** A POST from a browser's form, turned into the PUT that it stands for, so that it is authorised and stored like one. */
public final class Form implements AutoCloseable {
    static final String FILE = "file";

    private static final String FILENAME = "${filename}";
    private static final int MAX_BOUNDARY_LENGTH = 70;
    /** No others become headers, or a form could ask for a copy or an append. */
    private static final Pattern FIELDS_THAT_ARE_HEADERS = Pattern.compile(
            "content-md5|x-amz-(acl|algorithm|date|storage-class|tagging|website-redirect-location|(checksum|grant|object-lock|server-side)-.+)");

    private static final List<String> HEADERS_KEPT =
            List.of("host", "referer", "user-agent", "x-amz-expected-bucket-owner");

    private final S3Request post;
    private final FormReader reader;
    private final Map<String, String> fields = new HashMap<>();

    public static boolean isSubmittedBy(S3Request request) {
        return request.method().equals(HttpMethod.POST)
                && !request.bucket().isEmpty()
                && request.key().isEmpty()
                && !Router.namesSubresource(request);
    }

    public Form(S3Request post, WireBody body) {
        String type = requireNonNullElse(post.header("content-type"), "");
        if (!type.toLowerCase(Locale.ROOT).startsWith("multipart/form-data")) {
            throw S3Error.PRECONDITION_FAILED.exception("A POST to a bucket must be of the type multipart/form-data.");
        }
        String boundary = FormReader.parameters(type).getOrDefault("boundary", "");
        if (boundary.isEmpty() || boundary.length() > MAX_BOUNDARY_LENGTH) {
            throw S3Error.MALFORMED_POST_REQUEST.exception("Content-Type needs a boundary of 1 to 70 characters.");
        }
        this.post = post;
        this.reader = new FormReader(body, boundary);
    }

    /** Reads as far as the file's first byte, and says who signed the form. */
    public Caller readFields(Credentials credentials) {
        var _ = reader.text();
        FormReader.Part part = reader.nextPart();
        for (; part != null && !part.name().equals(FILE); part = reader.nextPart()) {
            fields.merge(part.name(), reader.text(), (first, next) -> first + "," + next);
        }
        if (part == null)
            throw S3Error.INVALID_ARGUMENT.exception("A form uploads exactly one file, in the field file.");
        expand(part.filename());
        if (fields.getOrDefault("key", "").isEmpty())
            throw S3Error.INVALID_ARGUMENT.exception("A form needs the field key before its file.");
        fields.put("bucket", post.bucket());
        return FormSignature.verify(fields, credentials);
    }

    /** Some browsers send the file's whole path. */
    private void expand(String path) {
        String name = path.substring(Math.max(path.lastIndexOf('/'), path.lastIndexOf('\\')) + 1);
        long uses = fields.values().stream()
                .mapToLong(
                        value -> (value.length() - value.replace(FILENAME, "").length()) / FILENAME.length())
                .sum();
        if (uses * name.length() > FormReader.MAX_FIELD_BYTES)
            throw S3Error.MAX_POST_PRE_DATA_LENGTH_EXCEEDED.exception();
        fields.replaceAll((_, value) -> value.replace(FILENAME, name));
    }

    /** Holds the form to its policy, and returns the file. */
    public WireBody file(Instant now) {
        String policy = fields.get("policy");
        return new FormFile(reader, policy == null ? FormPolicy.Sizes.ANY : new FormPolicy(policy).check(fields, now));
    }

    public S3Request asPut() {
        var headers = new DefaultHttpHeaders();
        // Like a body in chunks, the file has no declared length.
        headers.set("transfer-encoding", "chunked");
        HEADERS_KEPT.forEach(name -> headers.set(name, post.headers().getAll(name)));
        fields.forEach((name, value) -> {
            switch (name) {
                case "acl" -> set(headers, "x-amz-acl", value);
                case "x-amz-checksum-algorithm" -> set(headers, "x-amz-sdk-checksum-algorithm", value);
                case "tagging" ->
                    set(
                            headers,
                            "x-amz-tagging",
                            Tags.ofXml(
                                            XmlParser.parse(value.getBytes(UTF_8), "Tagging")
                                                    .require("TagSet"),
                                            Tags.MAX_PER_OBJECT)
                                    .encoded());
                default -> {
                    if (Metadata.isMetadata(name)
                            || FIELDS_THAT_ARE_HEADERS.matcher(name).matches()) set(headers, name, value);
                }
            }
        });
        String key = Names.key(key());
        return new S3Request(
                HttpMethod.PUT, objectPath(), post.bucket(), key, Query.parse(""), headers, post.arrival());
    }

    private static void set(HttpHeaders headers, String name, String value) {
        try {
            headers.set(name, Utf8.toHeaderValue(value));
        } catch (IllegalArgumentException e) {
            throw S3Error.INVALID_ARGUMENT.exception(name + " is not a valid header name.");
        }
    }

    /** The answer that the form asks for, from that of the PUT. */
    public S3Response answer(S3Request request, S3Response put) {
        String etag = put.headers().get("ETag");
        String location = request.url();
        String redirect = redirect(etag);
        S3Response response = switch (redirect != null ? "" : fields.getOrDefault("success_action_status", "")) {
            case "200" -> S3Response.ok();
            case "201" ->
                S3Response.xml(
                        201,
                        XmlWriter.withoutNamespace("PostResponse")
                                .add("Location", location)
                                .add("Bucket", post.bucket())
                                .add("Key", key())
                                .add("ETag", etag));
            default -> S3Response.status(redirect != null ? 303 : 204);
        };
        response.headers().add(put.headers());
        return response.header("Location", requireNonNullElse(redirect, location));
    }

    /** As on AWS, a target that is no web address is ignored. */
    private @Nullable String redirect(String etag) {
        String target = fields.getOrDefault("success_action_redirect", fields.getOrDefault("redirect", ""));
        if (!target.matches("(?i)https?://[!-~]+")) return null;
        String[] parts = target.split("#", 2);
        return "%s%sbucket=%s&key=%s&etag=%s%s"
                .formatted(
                        parts[0],
                        parts[0].contains("?") ? "&" : "?",
                        post.bucket(),
                        UriCodec.encode(key()),
                        UriCodec.encode(etag),
                        parts.length == 1 ? "" : "#" + parts[1]);
    }

    private String key() {
        return requireNonNull(fields.get("key"));
    }

    private String objectPath() {
        return post.path() + (post.path().endsWith("/") ? "" : "/") + key();
    }

    @Override
    public void close() {
        reader.close();
    }
}
