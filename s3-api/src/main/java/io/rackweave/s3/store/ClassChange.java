package io.rackweave.s3.store;

/** One version's move to another storage class, which happens only while the version has this revision. */
public record ClassChange(String key, String versionId, long revision, String storageClass) {}
