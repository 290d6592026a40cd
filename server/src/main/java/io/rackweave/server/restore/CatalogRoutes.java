package io.rackweave.server.restore;

import com.google.protobuf.InvalidProtocolBufferException;
import io.rackweave.config.NodeId;
import io.rackweave.config.Topology;
import io.rackweave.metadata.Catalog;
import io.rackweave.metadata.proto.BackupCursor;
import io.rackweave.metadata.proto.BackupPage;
import io.rackweave.metadata.proto.Command;
import io.rackweave.metadata.proto.Nothing;
import io.rackweave.metadata.proto.RestoreRecord;
import io.rackweave.metadata.raft.RaftNode;
import io.rackweave.repair.RepairService;
import io.rackweave.repair.jobs.Jobs;
import io.rackweave.server.admin.AdminException;
import io.rackweave.server.admin.AdminRequest;
import io.rackweave.server.admin.AdminResponse;
import io.rackweave.server.admin.AdminRoute;
import io.rackweave.server.admin.JobRoutes;
import java.io.IOException;
import java.time.Instant;
import java.util.Base64;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** The routes that back the catalog up, and that finish a restore. */
public record CatalogRoutes(Catalog catalog, RaftNode raft, Supplier<Topology> topology) {
    private static final String PATH = "/admin/v1/catalog";

    /** {@code restoredFrom} is the time of the backup, until what is newer than it has been discarded. */
    record State(String cluster, @Nullable String restoredFrom) {}

    /** Both in URL-safe Base64. {@code next} is null on the last page. */
    record Page(String page, @Nullable String next) {}

    public List<AdminRoute> addTo(RepairService repair, Reconciliation reconciliation) {
        repair.register(Reconciliation.KIND, reconciliation);
        return List.of(
                AdminRoute.get(PATH, _ -> state()),
                AdminRoute.get(PATH + "/backup", this::page),
                AdminRoute.post(
                        PATH + "/reconcile",
                        _ -> JobRoutes.accepted(
                                repair.jobs().start(Jobs.name(Reconciliation.KIND, ""), Optional.empty(), false))),
                AdminRoute.post(PATH + "/discard-newer", request -> {
                    // A misspelt ?dryRun must not discard anything.
                    if (!request.query().isEmpty()) {
                        throw new AdminException(400, "This route takes no query parameters.");
                    }
                    catalog.submit(Command.newBuilder().setEndRestore(Nothing.getDefaultInstance()));
                    return state();
                }));
    }

    private AdminResponse state() throws IOException {
        RestoreRecord restore = Reconciliation.restoreIn(catalog);
        return AdminResponse.ok(new State(
                raft.awaitClusterId().toString(),
                restore.getFirstNewLease() == 0
                        ? null
                        : Instant.ofEpochMilli(restore.getBackupMillis()).toString()));
    }

    private AdminResponse page(AdminRequest request) throws IOException {
        request.allowOnly("cursor");
        BackupPage page = raft.backupPage(cursor(request.optional("cursor").orElse("")));
        Base64.Encoder base64 = Base64.getUrlEncoder().withoutPadding();
        return AdminResponse.ok(new Page(
                base64.encodeToString(page.toByteArray()),
                page.hasNext() ? base64.encodeToString(page.getNext().toByteArray()) : null));
    }

    private BackupCursor cursor(String text) {
        var foreign = new AdminException(400, "The cursor must be the 'next' of a page, or absent.");
        try {
            BackupCursor cursor = BackupCursor.parseFrom(Base64.getUrlDecoder().decode(text));
            if (text.isEmpty()
                    || (cursor.getBackup() != 0
                            && topology.get().find(new NodeId(cursor.getNode())).isPresent())) {
                return cursor;
            }
            throw foreign;
        } catch (IllegalArgumentException | InvalidProtocolBufferException _) {
            throw foreign;
        }
    }
}
