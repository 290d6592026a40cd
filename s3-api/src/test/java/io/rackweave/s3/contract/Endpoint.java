package io.rackweave.s3.contract;

import java.net.URI;

/** Where a server listens, and the keys of a user who may do everything. */
public record Endpoint(URI uri, String accessKey, String secretKey) {}
