package io.rackweave.s3.protocol;

import java.util.Set;

/** The query parameters that select an operation. */
public final class Subresources {
    /** All that S3 has, so that one with no route is refused rather than taken for a plain GET, PUT or DELETE. */
    public static final Set<String> ALL = Set.of("""
            abac accelerate acl analytics annotation attributes cors delete encryption intelligent-tiering inventory
            legal-hold lifecycle list-type location logging metadataAnnotationTable metadataConfiguration
            metadataInventoryTable metadataJournalTable metadataTable metrics notification object-lock
            ownershipControls policy policyStatus publicAccessBlock renameObject replication requestPayment restore
            retention select session tagging torrent uploadId uploads versioning versions website""".split("\\s", -1));

    private Subresources() {}
}
