package io.rackweave.server.admin;

import io.rackweave.config.ClusterConfig;
import io.rackweave.config.ConfigException;
import io.rackweave.config.NodeId;
import io.rackweave.config.Rate;
import io.rackweave.config.StorageClass;
import io.rackweave.config.Tolerance;
import io.rackweave.config.Topology;
import io.rackweave.config.Voters;
import io.rackweave.metadata.proto.ClassTable;
import io.rackweave.metadata.proto.JobRecord;
import io.rackweave.repair.recovery.Recoding;
import io.rackweave.server.classes.ClassChanges;
import java.io.IOException;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/** Shows, adds, changes and removes storage classes. */
public record ClassRoutes(ClassChanges changes) {
    private static final String ALL = "/admin/v1/storage-classes";
    private static final String RACK_FAILURES = "rack-failures";

    /** {@code differingFiles} are the nodes whose config file says something else of the class, which has no effect. */
    record ClassView(
            String name,
            int data,
            int parity,
            int repetition,
            int localParity,
            int rackFailures,
            String parityPlacement,
            int interimReplicas,
            Tolerance tolerates,
            List<String> differingFiles) {}

    /** {@code settled} is false while stripes may be in a code that their class no longer has. */
    record Listing(List<ClassView> storageClasses, boolean settled) {}

    record DryRun(
            ClassView storageClass,
            long stripes,
            long bytesTotal,
            long crossRackBytes,
            long storedBytesBefore,
            long storedBytesAfter,
            int voters) {}

    public List<AdminRoute> routes() {
        return List.of(
                AdminRoute.get(ALL, _ -> list()),
                AdminRoute.post(ALL + "/{name}", this::set).withDryRun(),
                new AdminRoute("DELETE", ALL + "/{name}", true, this::remove),
                AdminRoute.post("/admin/v1/recode", this::recode));
    }

    private AdminResponse list() throws IOException {
        ClusterConfig config = changes.registry().latest();
        ClassTable table = changes.registry().table();
        return AdminResponse.ok(new Listing(
                config.storageClasses().values().stream()
                        .map(storageClass -> view(storageClass, config))
                        .toList(),
                table.getChanges() == table.getSettled()));
    }

    private AdminResponse set(AdminRequest request) throws IOException {
        changes.registry().requireUpgraded();
        ClusterConfig config = changes.registry().latest();
        StorageClass proposed = proposed(request, config);
        boolean dryRun = JobRequests.isDryRun(request);
        Optional<Rate> throttle = throttle(request);
        Recoding.Estimate cost = changes.estimate(proposed);
        long growth = cost.storedBytesAfter() - cost.storedBytesBefore();
        if (growth > changes.freeBytes()) {
            throw new AdminException(
                    409,
                    "The new code takes %d more bytes, and the nodes that are up have %d free. Add disks or nodes first."
                            .formatted(growth, changes.freeBytes()));
        }
        if (dryRun) {
            Topology topology = config.topology();
            int voters = Voters.choose(
                            topology, config.with(proposed).strongestTolerance(), topology.activeIds(), List.of())
                    .size();
            return AdminResponse.ok(new DryRun(
                    view(proposed, config),
                    cost.stripes(),
                    cost.bytes(),
                    cost.crossRackBytes(),
                    cost.storedBytesBefore(),
                    cost.storedBytesAfter(),
                    voters));
        }
        changes.registry().put(proposed);
        JobRecord job = changes.start(throttle, request.optional("throttle").isPresent());
        changes.announce();
        return JobRoutes.accepted(job);
    }

    private static StorageClass proposed(AdminRequest request, ClusterConfig config) {
        String name = request.path("name");
        Map<String, String> keys = new LinkedHashMap<>();
        request.query().keySet().forEach(key -> keys.put(key, request.required(key)));
        keys.keySet().removeAll(Set.of("dryRun", "throttle"));
        // The default would quietly give up surviving a rack for a code that is too wide.
        config.storageClass(name)
                .filter(old -> old.tolerance().racks() > 0
                        && keys.getOrDefault("repetition", "1").equals("1"))
                .ifPresent(old -> keys.putIfAbsent(
                        RACK_FAILURES, Integer.toString(old.tolerance().racks())));
        try {
            return StorageClass.parse(name, keys, config.topology().active());
        } catch (ConfigException e) {
            throw new AdminException(400, String.valueOf(e.getMessage()));
        }
    }

    private AdminResponse remove(AdminRequest request) throws IOException {
        String name = request.path("name");
        if (changes.registry().latest().storageClass(name).isEmpty()) {
            throw new AdminException(404, "There is no storage class '" + name + "'.");
        }
        Set<NodeId> files = changes.registry().inFiles(name).keySet();
        if (!files.isEmpty()) {
            throw new AdminException(
                    409, "The config files of %s have %s, and would add it again.".formatted(files, name));
        }
        if (changes.hasStripes(name)) {
            throw new AdminException(
                    409, name + " still holds data. Delete its objects, or move them to another class.");
        }
        changes.bucketDefaultingTo(name).ifPresent(bucket -> {
            throw new AdminException(
                    409, "%s is the default of bucket %s. Give that another first.".formatted(name, bucket));
        });
        changes.registry().remove(name);
        changes.announce();
        return list();
    }

    private AdminResponse recode(AdminRequest request) throws IOException {
        request.allowOnly("throttle");
        return JobRoutes.accepted(
                changes.start(throttle(request), request.optional("throttle").isPresent()));
    }

    private Optional<Rate> throttle(AdminRequest request) {
        return JobRequests.throttle(
                request, changes.registry().config().recovery().throttle());
    }

    private ClassView view(StorageClass storageClass, ClusterConfig config) {
        List<String> differing = changes.registry().inFiles(storageClass.name()).entrySet().stream()
                .filter(file -> !file.getValue().equals(storageClass))
                .map(file -> file.getKey().value())
                .toList();
        return new ClassView(
                storageClass.name(),
                storageClass.data(),
                storageClass.parity(),
                storageClass.repetition(),
                storageClass.localParity(),
                storageClass.rackFailures(),
                storageClass.parityPlacement().name().toLowerCase(Locale.ROOT),
                config.interimReplicas(storageClass),
                storageClass.tolerance(),
                differing);
    }
}
