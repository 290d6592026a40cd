package io.rackweave.server.admin;

import io.rackweave.log.index.PackedIndex;
import io.rackweave.metadata.Catalog;
import io.rackweave.metadata.proto.LogBacklog;
import io.rackweave.repair.jobs.Jobs;
import java.io.IOException;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Shows the log's backlog, and starts commits and compactions. */
public record LogRoutes(Catalog catalog, Jobs jobs) {
    public static final String COMMIT = "commit";
    public static final String COMPACT = "compact";

    /** {@code oldest} is when the oldest pending write was made, and null if there is none. */
    record Backlog(
            long pendingBytes, int dirtyStripes, @Nullable String oldest) {}

    public List<AdminRoute> routes() {
        return List.of(starting(COMMIT), starting(COMPACT), AdminRoute.get("/admin/v1/log", _ -> backlog()));
    }

    private AdminRoute starting(String kind) {
        return AdminRoute.post("/admin/v1/log/" + kind, request -> {
            request.allowOnly("throttle");
            return JobRoutes.accepted(
                    jobs.start(Jobs.name(kind, ""), JobRequests.throttle(request, Optional.empty()), false));
        });
    }

    private AdminResponse backlog() throws IOException {
        LogBacklog backlog = new PackedIndex(catalog).backlog();
        String oldest = backlog.getDirtyStripes() == 0
                ? null
                : Instant.ofEpochMilli(backlog.getOldestMillis()).toString();
        return AdminResponse.ok(new Backlog(backlog.getPendingBytes(), backlog.getDirtyStripes(), oldest));
    }
}
