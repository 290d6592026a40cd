package io.rackweave.metadata.state;

import io.rackweave.metadata.proto.BucketRecord;
import io.rackweave.metadata.proto.DeleteObjects;
import io.rackweave.metadata.proto.DeletionResult;
import io.rackweave.metadata.proto.DeletionResult.Outcome;
import io.rackweave.metadata.proto.DeletionResults;
import io.rackweave.metadata.proto.KeyDeletion;
import io.rackweave.metadata.proto.ObjectRecord;
import io.rackweave.metadata.proto.Refusal;

/** One command's deletions. Each has its own outcome: one that is turned down does not stop the others. */
record Deletions(Rows rows, DeleteObjects command, Stamp stamp) {
    DeletionResults apply() {
        BucketRecord bucket = new Buckets(rows).require(command.getBucket());
        Refused.unless(
                !command.hasIfBucketRevision() || command.getIfBucketRevision() == bucket.getRevision(),
                Refusal.CHANGED);
        var results = DeletionResults.newBuilder();
        for (KeyDeletion deletion : command.getDeletionsList()) {
            results.addResults(delete(new History(rows, bucket, deletion.getKey()), deletion));
            if (command.getInSteps() && !rows.hasBudget()) {
                break;
            }
        }
        return results.build();
    }

    private DeletionResult.Builder delete(History history, KeyDeletion deletion) {
        var result = DeletionResult.newBuilder().setVersion(deletion.getVersion());
        ObjectRecord target = deletion.hasVersion() ? history.find(deletion.getVersion()) : history.latest();
        if (target == null && isConditional(deletion)) {
            return result.setOutcome(deletion.hasIfEtag() || deletion.hasIfRevision() ? Outcome.ABSENT : Outcome.DONE);
        }
        if (target != null && !(matches(deletion, target) && standsAsExamined(history, deletion, target))) {
            return result.setOutcome(Outcome.CONDITION_FAILED);
        }
        if (!deletion.hasVersion() && history.isKept()) {
            var marker =
                    ObjectRecord.newBuilder().setDeleteMarker(true).putAllAttributes(command.getMarkerAttributesMap());
            return result.setVersion(history.push(history.top(), marker, stamp)).setDeleteMarker(true);
        }
        if (target == null) {
            return result;
        }
        if (Locks.forbidRemoval(target.getAttributesMap(), deletion.getBypassGovernance(), stamp.millis())) {
            return result.setOutcome(Outcome.LOCKED);
        }
        history.remove(target, stamp);
        return result.setDeleteMarker(target.getDeleteMarker());
    }

    private static boolean isConditional(KeyDeletion deletion) {
        return describesObject(deletion) || deletion.hasIfRevision();
    }

    private static boolean describesObject(KeyDeletion deletion) {
        return deletion.hasIfEtag() || deletion.hasIfSize() || deletion.hasIfModifiedSeconds();
    }

    private static boolean matches(KeyDeletion deletion, ObjectRecord target) {
        if (target.getDeleteMarker()) {
            return !describesObject(deletion);
        }
        String etag = deletion.getIfEtag();
        return (!deletion.hasIfEtag() || etag.equals("*") || etag.equals(target.getEtag()))
                && (!deletion.hasIfSize() || deletion.getIfSize() == target.getSize())
                && (!deletion.hasIfModifiedSeconds()
                        || deletion.getIfModifiedSeconds() == Math.floorDiv(target.getModifiedMillis(), 1000));
    }

    private static boolean standsAsExamined(History history, KeyDeletion deletion, ObjectRecord target) {
        return (!deletion.hasIfRevision() || deletion.getIfRevision() == target.getRevision())
                && (deletion.getIfNewerVersions() == 0 || history.hasNewer(target, deletion.getIfNewerVersions()))
                && (!deletion.getIfOnlyVersion() || history.hasOneVersion());
    }
}
