package io.rackweave.s3.route;

import io.rackweave.s3.auth.Action;

/** One row of the API: the requests it takes, the permission it needs and the operation that answers. */
public record Route(Match match, Action action, Needs needs, Operation operation) {}
