package io.rackweave.s3.acl;

import io.rackweave.s3.protocol.Query;
import io.rackweave.s3.protocol.UriCodec;
import io.rackweave.s3.protocol.XmlWriter;
import io.rackweave.s3.store.AttributeChanges;
import io.rackweave.s3.store.Bucket;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.StringJoiner;
import org.jspecify.annotations.Nullable;

/** The grants on a bucket or an object, in one attribute in the form of a query string. A private one has no attribute. */
public record Acl(String owner, List<Grant> grants) {
    private static final String ATTRIBUTE = "acl";
    private static final String TYPE = " xmlns:xsi=\"http://www.w3.org/2001/XMLSchema-instance\" xsi:type=";

    public static Acl privateTo(String owner) {
        return new Acl(owner, List.of(new Grant(owner, Permission.FULL_CONTROL)));
    }

    /** The ACL in force, which is private while ACLs are switched off. */
    public static Acl of(Bucket bucket) {
        return of(bucket, bucket.attributes());
    }

    /** The ACL in force on an object of this bucket. */
    public static Acl of(Bucket bucket, Map<String, String> attributes) {
        String owner = Owners.of(bucket, attributes);
        String stored = attributes.get(ATTRIBUTE);
        if (stored == null || ObjectOwnership.disablesAcls(bucket)) return privateTo(owner);
        return new Acl(
                owner,
                Query.parse(stored).parameters().stream()
                        .map(grant -> new Grant(grant.value(), Permission.valueOf(grant.name())))
                        .toList());
    }

    public boolean allows(@Nullable String user, Permission wanted, boolean ignoringPublicGrants) {
        return grants.stream()
                .filter(grant -> grant.permission() == wanted || grant.permission() == Permission.FULL_CONTROL)
                .anyMatch(grant -> grant.reaches(user) && !(ignoringPublicGrants && grant.isPublic()));
    }

    public boolean isPublic() {
        return grants.stream().anyMatch(Grant::isPublic);
    }

    /** Whether it grants anything to someone who is neither its owner nor this user. */
    public boolean reachesBeyond(String user) {
        return grants.stream()
                .anyMatch(grant ->
                        !grant.grantee().equals(owner) && !grant.grantee().equals(user));
    }

    public void storeIn(Map<String, String> attributes) {
        attributes.put(Owners.OWNER, owner);
        attributes.putAll(replacing(null).put());
    }

    /** The change that makes this the ACL. */
    public AttributeChanges replacing(@Nullable Long ifRevision) {
        if (equals(privateTo(owner))) return new AttributeChanges(Map.of(), Set.of(ATTRIBUTE), ifRevision);
        var query = new StringJoiner("&");
        grants.forEach(grant -> query.add(grant.permission() + "=" + UriCodec.encode(grant.grantee())));
        return new AttributeChanges(Map.of(ATTRIBUTE, query.toString()), Set.of(), ifRevision);
    }

    public XmlWriter toXml() {
        var xml = XmlWriter.document("AccessControlPolicy")
                .addUser("Owner", owner)
                .start("AccessControlList");
        for (Grant grant : grants) {
            xml.start("Grant").start("Grantee", TYPE + (grant.isToGroup() ? "\"Group\"" : "\"CanonicalUser\""));
            if (grant.isToGroup()) xml.add("URI", grant.grantee());
            else xml.add("ID", grant.grantee()).add("DisplayName", grant.grantee());
            xml.end().add("Permission", grant.permission()).end();
        }
        return xml;
    }
}
