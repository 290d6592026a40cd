package io.rackweave.s3.store;

/** What a bucket does with the objects that writes and deletes displace. The store reads it from an attribute. */
public enum Versioning {
    OFF,
    /** Every write makes a version, and a plain delete a delete marker. */
    ENABLED,
    /** As when enabled, but the new version or marker is the null version, and replaces the key's earlier one. */
    SUSPENDED;

    /** On a bucket: {@code Enabled} or {@code Suspended}. It is never removed. */
    public static final String ATTRIBUTE = "versioning";

    public static Versioning of(Bucket bucket) {
        String status = bucket.attributes().get(ATTRIBUTE);
        if (status == null) return OFF;
        return status.equals("Enabled") ? ENABLED : SUSPENDED;
    }
}
