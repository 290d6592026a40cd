package io.rackweave.server.node;

import static java.util.Objects.requireNonNull;

import io.rackweave.s3.RootClient;
import io.rackweave.s3.auth.AccessKey;
import io.rackweave.s3.auth.Credentials;
import io.rackweave.s3.store.Storage;
import io.rackweave.server.admin.AdminRoute;
import io.rackweave.server.admin.Passes;
import io.rackweave.server.admin.SafetyRoute;
import io.rackweave.server.browse.BucketRoutes;
import io.rackweave.server.browse.ListingRoutes;
import io.rackweave.server.browse.ObjectRoutes;
import io.rackweave.server.browse.ShareRoute;
import io.rackweave.server.console.ConsoleRoutes;
import io.rackweave.server.objects.Quotas;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.List;

/** Wires up the console, and the routes that it needs for buckets and objects. */
record ConsoleWiring(Membership member, Storage storage, Credentials credentials, InstantSource clock) {
    List<AdminRoute> routes(Secrets secrets, Passes passes) {
        AccessKey root = requireNonNull(credentials.find(secrets.accessKey()));
        var s3 = new RootClient(storage, credentials, root, clock);
        var routes = new ArrayList<>(new ConsoleRoutes(passes).routes());
        routes.addAll(new BucketRoutes(storage.buckets(), s3, new Quotas(member.catalog)).routes());
        routes.addAll(new ListingRoutes(storage).routes());
        routes.addAll(new ObjectRoutes(s3, passes).routes());
        routes.add(
                new ShareRoute(s3, root, member.self, member.config().s3().tls().isPresent(), clock).route());
        routes.add(AdminRoute.get(
                "/admin/v1/safety",
                new SafetyRoute(
                        member.classes::configWithFormer,
                        member.health,
                        member.catalog,
                        member.raft,
                        member.damage::inquire)));
        return routes;
    }
}
