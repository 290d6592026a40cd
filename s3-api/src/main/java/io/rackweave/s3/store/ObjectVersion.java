package io.rackweave.s3.store;

/** An entry in a listing of versions. */
public record ObjectVersion(ObjectInfo info, boolean latest) {}
