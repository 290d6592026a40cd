package io.rackweave.s3.store;

/** The version that a deletion removed or created, and whether that is a delete marker. */
public record Deleted(String versionId, boolean deleteMarker) {}
