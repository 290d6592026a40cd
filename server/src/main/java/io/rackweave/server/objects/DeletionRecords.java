package io.rackweave.server.objects;

import static java.util.Objects.requireNonNullElse;

import io.rackweave.metadata.proto.DeleteObjects;
import io.rackweave.metadata.proto.DeletionResult;
import io.rackweave.metadata.proto.DeletionResults;
import io.rackweave.metadata.proto.KeyDeletion;
import io.rackweave.s3.store.Bucket;
import io.rackweave.s3.store.DeleteBatch;
import io.rackweave.s3.store.DeleteCondition;
import io.rackweave.s3.store.Deleted;
import io.rackweave.s3.store.Deletion;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;

/** Between the S3 layer's deletions and the catalog's. */
final class DeletionRecords {
    private DeletionRecords() {}

    static DeleteObjects.Builder command(Bucket bucket, DeleteBatch batch) {
        var command = DeleteObjects.newBuilder()
                .setBucket(Records.name(bucket))
                .putAllMarkerAttributes(batch.markerAttributes());
        batch.deletions().forEach(deletion -> command.addDeletions(record(deletion)));
        Long revision = batch.ifBucketRevision();
        return revision == null ? command : command.setIfBucketRevision(revision);
    }

    private static KeyDeletion.Builder record(Deletion deletion) {
        var record = KeyDeletion.newBuilder().setKey(deletion.key()).setBypassGovernance(deletion.bypassGovernance());
        Optional.ofNullable(deletion.versionId()).map(VersionIds::number).ifPresent(record::setVersion);
        switch (deletion.condition()) {
            case DeleteCondition.Matching matching -> {
                Optional.ofNullable(matching.etag()).ifPresent(record::setIfEtag);
                Optional.ofNullable(matching.size()).ifPresent(record::setIfSize);
                Optional.ofNullable(matching.modified())
                        .map(Instant::getEpochSecond)
                        .ifPresent(record::setIfModifiedSeconds);
            }
            case DeleteCondition.AsExamined(long revision, int newerVersions, boolean onlyVersion) ->
                record.setIfRevision(revision).setIfNewerVersions(newerVersions).setIfOnlyVersion(onlyVersion);
        }
        return record;
    }

    static List<Deleted> results(DeleteBatch batch, DeletionResults results) {
        return IntStream.range(0, results.getResultsCount())
                .mapToObj(i -> result(batch.deletions().get(i), results.getResults(i)))
                .toList();
    }

    private static Deleted result(Deletion deletion, DeletionResult result) {
        var outcome = switch (result.getOutcome()) {
            case DONE -> Deleted.Outcome.DONE;
            case ABSENT -> Deleted.Outcome.ABSENT;
            case LOCKED -> Deleted.Outcome.LOCKED;
            case CONDITION_FAILED, UNRECOGNIZED -> Deleted.Outcome.CONDITION_FAILED;
        };
        return new Deleted(
                outcome,
                requireNonNullElse(deletion.versionId(), VersionIds.text(result.getVersion())),
                result.getDeleteMarker());
    }
}
