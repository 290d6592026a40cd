package io.rackweave.s3.route;

import io.rackweave.s3.protocol.Query;
import io.rackweave.s3.protocol.S3Error;
import io.rackweave.s3.protocol.S3Request;
import java.util.List;
import java.util.Set;

/** Finds the first route that takes a request. */
public final class Router {
    /** All that S3 has, so that one with no route is refused rather than taken for a plain GET, PUT or DELETE. */
    private static final Set<String> SUBRESOURCES = Set.of("""
            abac accelerate acl analytics annotation attributes cors delete encryption intelligent-tiering inventory
            legal-hold lifecycle list-type location logging metadataAnnotationTable metadataConfiguration
            metadataInventoryTable metadataJournalTable metadataTable metrics notification object-lock
            ownershipControls policy policyStatus publicAccessBlock renameObject replication requestPayment restore
            retention select session tagging torrent uploadId uploads versioning versions website""".split("\\s", -1));

    private final List<Route> routes;

    public Router(List<Route> routes) {
        this.routes = List.copyOf(routes);
    }

    public Route route(S3Request request) {
        var target = Target.of(request);
        String subresource = subresource(request.query());
        for (var route : routes) {
            var match = route.match();
            if (match.target() == target
                    && match.method().equals(request.method())
                    && match.subresource().equals(subresource)
                    && (match.header() == null || request.hasHeader(match.header()))) {
                return route;
            }
        }
        if (!subresource.isEmpty()) {
            throw S3Error.NOT_IMPLEMENTED.exception(request.method() + " ?" + subresource + " is not implemented.");
        }
        throw S3Error.METHOD_NOT_ALLOWED.exception();
    }

    public static boolean namesSubresource(S3Request request) {
        return !subresource(request.query()).isEmpty();
    }

    private static String subresource(Query query) {
        String found = "";
        for (var parameter : query.parameters()) {
            String name = parameter.name();
            if (!SUBRESOURCES.contains(name) || name.equals(found)) continue;
            if (!found.isEmpty()) {
                throw S3Error.INVALID_ARGUMENT.exception(
                        "The query parameters " + found + " and " + name + " conflict.");
            }
            found = name;
        }
        return found;
    }
}
