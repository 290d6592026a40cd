package io.rackweave.s3.acl;

import static java.util.Objects.requireNonNullElse;

import io.rackweave.s3.protocol.S3Error;
import io.rackweave.s3.protocol.S3Request;
import io.rackweave.s3.protocol.XmlElement;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.function.Supplier;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Reads the ACL that a request asks for, in any of its three forms: canned, as grants in headers, or as XML.
 *
 * @param owner of what the ACL is for
 */
public record AclReader(UserDirectory users, String owner, String bucketOwner) {
    public static final String CANNED = "x-amz-acl";
    public static final String BUCKET_OWNER_FULL_CONTROL = "bucket-owner-full-control";

    private static final int MAX_GRANTS = 100;
    private static final Pattern GRANTEE = Pattern.compile("(\\w++)\\s*+=\\s*+\"?([^\"]++)\"?");

    /** Null if the headers name none. */
    public @Nullable Acl fromHeaders(S3Request request) {
        String canned = request.header(CANNED);
        var listed = new ArrayList<Supplier<Grant>>();
        for (Permission permission : Permission.values()) {
            String header = request.header(permission.header());
            if (header == null) continue;
            for (String grantee : header.split(",", -1)) listed.add(() -> new Grant(grantee(grantee), permission));
        }
        if (canned == null || canned.isEmpty()) return listed.isEmpty() ? null : resolve(listed);
        if (!listed.isEmpty()) throw S3Error.INVALID_REQUEST.exception("Give a canned ACL or grants, not both.");
        var grants = new ArrayList<>(cannedGrants(canned));
        grants.removeIf(grant -> grant.grantee().equals(owner));
        grants.add(new Grant(owner, Permission.FULL_CONTROL));
        return new Acl(owner, grants);
    }

    private List<Grant> cannedGrants(String name) {
        return switch (name) {
            case "private", "aws-exec-read" -> List.of();
            case "public-read" -> List.of(new Grant(Grant.ALL_USERS, Permission.READ));
            case "public-read-write" ->
                List.of(new Grant(Grant.ALL_USERS, Permission.READ), new Grant(Grant.ALL_USERS, Permission.WRITE));
            case "authenticated-read" -> List.of(new Grant(Grant.AUTHENTICATED_USERS, Permission.READ));
            case "bucket-owner-read" -> List.of(new Grant(bucketOwner, Permission.READ));
            case BUCKET_OWNER_FULL_CONTROL -> List.of(new Grant(bucketOwner, Permission.FULL_CONTROL));
            case "log-delivery-write" ->
                List.of(
                        new Grant(Grant.LOG_DELIVERY, Permission.WRITE),
                        new Grant(Grant.LOG_DELIVERY, Permission.READ_ACP));
            default -> throw S3Error.INVALID_ARGUMENT.exception("There is no canned ACL " + name + ".");
        };
    }

    public Acl fromXml(XmlElement policy) {
        XmlElement named = policy.find("Owner");
        String id = named == null ? null : named.findText("ID");
        if (id != null && !id.strip().equals(owner))
            throw S3Error.ACCESS_DENIED.exception("An ACL cannot change the owner.");
        XmlElement list = policy.find("AccessControlList");
        var listed = new ArrayList<Supplier<Grant>>();
        for (XmlElement grant : list == null ? List.<XmlElement>of() : list.all("Grant"))
            listed.add(() -> grant(grant));
        return resolve(listed);
    }

    /** Counts before it resolves, since each grantee may cost a look-up. */
    private Acl resolve(List<Supplier<Grant>> listed) {
        if (listed.size() > MAX_GRANTS)
            throw S3Error.MALFORMED_ACL.exception("An ACL has at most " + MAX_GRANTS + " grants.");
        return new Acl(
                owner,
                listed.stream()
                        .map(Supplier::get)
                        .sorted(Comparator.comparing(grant -> !grant.isToGroup()))
                        .toList());
    }

    private Grant grant(XmlElement grant) {
        String name = requireNonNullElse(grant.findText("Permission"), "").strip();
        XmlElement grantee = grant.find("Grantee");
        var permission = Stream.of(Permission.values())
                .filter(known -> known.name().equals(name))
                .findFirst();
        if (grantee != null && permission.isPresent()) {
            for (String kind : List.of("ID", "URI", "EmailAddress")) {
                String value = grantee.findText(kind);
                if (value != null) return new Grant(grantee(kind, value.strip()), permission.get());
            }
        }
        throw S3Error.MALFORMED_ACL.exception();
    }

    private String grantee(String text) {
        Matcher parts = GRANTEE.matcher(text.strip());
        if (!parts.matches())
            throw S3Error.INVALID_ARGUMENT.exception("A grantee is id=NAME, emailAddress=ADDRESS or uri=GROUP.");
        return grantee(parts.group(1), parts.group(2));
    }

    private String grantee(String kind, String value) {
        if (kind.equalsIgnoreCase("emailAddress")) {
            String user = users.userWithEmail(value);
            if (user == null) throw S3Error.UNRESOLVABLE_GRANT_BY_EMAIL_ADDRESS.exception();
            return user;
        }
        if (kind.equalsIgnoreCase("uri") && Grant.GROUPS.contains(value)) return value;
        if (kind.equalsIgnoreCase("id") && (value.equals(owner) || value.equals(bucketOwner) || users.hasUser(value)))
            return value;
        throw S3Error.INVALID_ARGUMENT.exception("There is no grantee with the " + kind + " " + value + ".");
    }
}
