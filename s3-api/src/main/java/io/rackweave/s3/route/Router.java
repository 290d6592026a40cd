package io.rackweave.s3.route;

import static java.util.Objects.requireNonNull;

import io.rackweave.s3.protocol.Query;
import io.rackweave.s3.protocol.S3Error;
import io.rackweave.s3.protocol.S3Request;
import io.rackweave.s3.protocol.Subresources;
import java.util.IdentityHashMap;
import java.util.List;

/** Finds the first route that takes a request. */
public final class Router {
    private final List<Route> routes;
    private final IdentityHashMap<Route, String> names = new IdentityHashMap<>();

    public Router(List<Route> routes) {
        this.routes = List.copyOf(routes);
        for (var route : routes) names.put(route, OperationNames.of(route.match()));
    }

    /** S3's name for the operation of one of this router's routes. */
    public String nameOf(Route route) {
        return requireNonNull(names.get(route));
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
            if (!Subresources.ALL.contains(name) || name.equals(found)) continue;
            if (!found.isEmpty()) {
                throw S3Error.INVALID_ARGUMENT.exception(
                        "The query parameters " + found + " and " + name + " conflict.");
            }
            found = name;
        }
        return found;
    }
}
