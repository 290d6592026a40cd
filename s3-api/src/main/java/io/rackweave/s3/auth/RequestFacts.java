package io.rackweave.s3.auth;

import static java.util.Objects.requireNonNullElse;

import io.netty.handler.codec.http.HttpMethod;
import io.rackweave.s3.acl.Owners;
import io.rackweave.s3.attributes.Tags;
import io.rackweave.s3.protocol.Dates;
import io.rackweave.s3.protocol.S3Error;
import io.rackweave.s3.protocol.S3Request;
import io.rackweave.s3.protocol.UriCodec;
import io.rackweave.s3.protocol.XmlElement;
import io.rackweave.s3.store.ObjectInfo;
import java.time.DateTimeException;
import java.time.Duration;
import java.time.Instant;
import java.time.OffsetDateTime;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * The values of condition keys. Each is worked out only when a policy asks for it.
 *
 * @param documents reads the request's XML by its root's name, and gives null for an empty body
 */
public record RequestFacts(S3Request request, Instant now, Function<String, @Nullable XmlElement> documents) {
    private static final String EXISTING_TAG = "s3:existingobjecttag/";
    private static final String REQUEST_TAG = "s3:requestobjecttag/";
    /** Policies match patterns against these values, in time that grows with their length. */
    private static final int MAX_FACT_CHARS = 256;

    private static final String COPY_SOURCE = "x-amz-copy-source";

    List<String> valuesOf(String key, Caller caller, Access access) {
        if (key.equals("s3:requestobjecttagkeys"))
            return List.copyOf(requestTags().keySet());
        String value = key.startsWith("s3:") ? ofS3(key, caller, access) : ofAws(key, caller, access);
        return value == null ? List.of() : List.of(value);
    }

    private @Nullable String ofAws(String key, Caller caller, Access access) {
        String user = caller.user();
        return switch (key) {
            case "aws:currenttime" -> now.toString();
            case "aws:epochtime" -> Long.toString(now.getEpochSecond());
            case "aws:securetransport" -> Boolean.toString(request.arrival().confidential());
            case "aws:sourceip" -> request.arrival().client().getHostAddress().split("%", 2)[0];
            case "aws:referer" -> request.header("referer");
            case "aws:useragent" -> request.header("user-agent");
            case "aws:username" -> user;
            case "aws:userid", "aws:principalaccount" -> requireNonNullElse(user, "anonymous");
            case "aws:principalarn" -> user == null ? null : "arn:aws:iam::" + user + ":root";
            case "aws:principaltype" -> user == null ? "Anonymous" : "User";
            case "aws:principalisawsservice", "aws:viaawsservice" -> user == null ? null : "false";
            case "aws:resourceaccount" -> access.bucket() == null ? null : Owners.of(access.bucket());
            default -> null;
        };
    }

    private @Nullable String ofS3(String key, Caller caller, Access access) {
        if (key.startsWith(REQUEST_TAG)) return requestTags().get(key.substring(REQUEST_TAG.length()));
        if (key.startsWith(EXISTING_TAG)) {
            return access.subject() instanceof Access.Found(ObjectInfo object)
                    ? Tags.storedIn(object.attributes()).asMap().get(key.substring(EXISTING_TAG.length()))
                    : null;
        }
        String name = key.substring("s3:".length());
        return switch (name) {
            case "prefix", "delimiter", "max-keys" -> ofListing(name, access);
            case "versionid" -> access.versionId();
            case "resourceaccount" -> ofAws("aws:resourceaccount", caller, access);
            case "authtype", "signatureversion", "signatureage" -> caller.user() == null ? null : ofSignature(name);
            case "locationconstraint" ->
                access.action() == Action.CREATE_BUCKET
                        ? inBody("CreateBucketConfiguration", "LocationConstraint")
                        : null;
            case "objectcreationoperation" -> Boolean.toString(!onlyPreparesAnObject());
            case "if-none-match" -> ifNoneMatch();
            case "object-lock-mode" -> ofLock(name, "retention", "Retention", "Mode");
            case "object-lock-retain-until-date" -> ofLock(name, "retention", "Retention", "RetainUntilDate");
            case "object-lock-legal-hold" -> ofLock(name, "legal-hold", "LegalHold", "Status");
            case "object-lock-remaining-retention-days" ->
                daysUntil(ofS3("s3:object-lock-retain-until-date", caller, access));
            case COPY_SOURCE -> copySource();
            default -> name.startsWith("x-amz-") || name.startsWith("if-") ? request.header(name) : null;
        };
    }

    /** Goes by what routes a request, since an operation ignores parameters that are not its own. */
    private boolean onlyPreparesAnObject() {
        boolean namesUpload = request.query().has("uploadId");
        return request.method().equals(HttpMethod.PUT)
                ? namesUpload
                : request.method().equals(HttpMethod.POST) && request.query().has("uploads") && !namesUpload;
    }

    /** On a write only a star keeps an object from being replaced, which is what a policy asks this for. */
    private @Nullable String ifNoneMatch() {
        String header = request.header("if-none-match");
        boolean reads =
                request.method().equals(HttpMethod.GET) || request.method().equals(HttpMethod.HEAD);
        return reads || "*".equals(header) ? header : null;
    }

    /** Only a listing has these keys, or any request could meet a condition by adding a parameter. */
    private @Nullable String ofListing(String name, Access access) {
        if (access.action() != Action.LIST_BUCKET
                && access.action() != Action.LIST_BUCKET_VERSIONS
                && access.action() != Action.LIST_BUCKET_MULTIPART_UPLOADS) {
            return null;
        }
        if (access.key().isEmpty()) return request.query().get(name);
        return name.equals("prefix") ? access.key() : null;
    }

    private @Nullable String ofSignature(String name) {
        String header = request.header("authorization");
        boolean inQuery =
                request.query().has("X-Amz-Signature") || request.query().has("Signature");
        if (name.equals("authtype")) return header != null ? "REST-HEADER" : inQuery ? "REST-QUERY-STRING" : "POST";
        boolean v4 = header != null
                ? header.startsWith(SignatureV4.ALGORITHM)
                : inQuery ? !request.query().has("AWSAccessKeyId") : request.hasHeader("x-amz-algorithm");
        if (name.equals("signatureversion")) return v4 ? SignatureV4.ALGORITHM : "AWS";
        String stated = inQuery && header == null ? request.query().get("X-Amz-Date") : request.header("x-amz-date");
        Instant signed = v4 && stated != null ? Dates.parseCompact(stated) : null;
        return signed == null
                ? null
                : Long.toString(Duration.between(signed, now).toMillis());
    }

    private @Nullable String ofLock(String name, String subresource, String root, String element) {
        if (!request.query().has(subresource)) return request.header("x-amz-" + name);
        return request.method().equals(HttpMethod.PUT) ? inBody(root, element) : null;
    }

    private @Nullable String daysUntil(@Nullable String date) {
        if (date == null) return null;
        try {
            long seconds = Duration.between(now, OffsetDateTime.parse(date).toInstant())
                    .toSeconds();
            return Long.toString(Math.ceilDiv(seconds, Duration.ofDays(1).toSeconds()));
        } catch (DateTimeException e) {
            throw S3Error.INVALID_ARGUMENT.exception("The retain-until date must be in ISO 8601 form.");
        }
    }

    /** In one spelling, so that no other encoding slips past a Deny. */
    private @Nullable String copySource() {
        String header = request.header(COPY_SOURCE);
        return header == null ? null : UriCodec.decode(header).replaceFirst("^/", "");
    }

    /** Only the tags that would really be stored. */
    private Map<String, String> requestTags() {
        if (request.query().has("tagging")) {
            XmlElement tagging = request.method().equals(HttpMethod.PUT) ? documents.apply("Tagging") : null;
            return tagging == null
                    ? Map.of()
                    : Tags.ofXml(tagging.require("TagSet"), Tags.MAX_PER_BUCKET).asMap();
        }
        boolean copiesTags =
                request.hasHeader(COPY_SOURCE) && !"REPLACE".equals(request.header("x-amz-tagging-directive"));
        return copiesTags ? Map.of() : Tags.ofHeader(request).asMap();
    }

    private @Nullable String inBody(String root, String element) {
        XmlElement document = documents.apply(root);
        String text = document == null ? null : document.findText(element);
        if (text != null && text.strip().length() > MAX_FACT_CHARS)
            throw S3Error.MALFORMED_XML.exception(element + " is too long.");
        return text == null ? null : text.strip();
    }
}
