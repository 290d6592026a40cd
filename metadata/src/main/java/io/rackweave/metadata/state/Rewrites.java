package io.rackweave.metadata.state;

import static java.util.Objects.requireNonNullElse;

import com.google.protobuf.ByteString;
import io.rackweave.metadata.Fragmentation;
import io.rackweave.metadata.proto.BucketName;
import io.rackweave.metadata.proto.BucketRecord;
import io.rackweave.metadata.proto.ContentRecord;
import io.rackweave.metadata.proto.FindRewrites;
import io.rackweave.metadata.proto.FinishRewrite;
import io.rackweave.metadata.proto.ObjectRecord;
import io.rackweave.metadata.proto.RewriteCandidate;
import io.rackweave.metadata.proto.RewriteCandidates;
import io.rackweave.metadata.proto.SurveyPosition;
import java.util.Arrays;
import java.util.List;

/**
 * The objects that may be worth rewriting. A candidate is only a hint: deleting or replacing an object leaves it, and
 * the rewriter drops it when it finds nothing to do.
 */
record Rewrites(Rows rows) {
    private static final int OBJECTS_SURVEYED = 500;

    void noteChange(History history, ContentRecord content, long from, long to, boolean overwrites, long nowMillis) {
        var bucket = BucketName.newBuilder()
                .setName(history.bucket().getName())
                .setId(history.bucket().getId());
        var first = RewriteCandidate.newBuilder()
                .setBucket(bucket)
                .setKey(history.key())
                .setFrom(from)
                .build();
        RewriteCandidate old = requireNonNullElse(rows.get(Table.REWRITES, key(first)), first);
        rows.put(
                key(old),
                old.toBuilder()
                        .setFrom(Math.min(old.getFrom(), from))
                        .setTo(Math.max(old.getTo(), to))
                        .setChangedMillis(nowMillis)
                        .setChanges(old.getChanges() + 1)
                        .setOverwrites(old.getOverwrites() + (overwrites ? 1 : 0))
                        .setWasteful(Fragmentation.isWasteful(content))
                        .build());
    }

    /** For a content that an object has been given as it is, whose other users may never have it rewritten. */
    void noteIfFragmented(History history, ContentRecord content, long nowMillis) {
        if (Fragmentation.isFragmented(content)) {
            noteChange(history, content, 0, content.getSize(), true, nowMillis);
        }
    }

    void finish(FinishRewrite command, long nowMillis) {
        RewriteCandidate seen = command.getSeen();
        RewriteCandidate now = rows.get(Table.REWRITES, key(seen));
        if (now == null) {
            return;
        }
        FinishRewrite.Outcome outcome = command.getOutcome();
        boolean givenUp = outcome == FinishRewrite.Outcome.GIVEN_UP;
        boolean swept = outcome == FinishRewrite.Outcome.SWEPT;
        if ((givenUp || (swept && command.getExaminedTo() >= seen.getTo())) && now.equals(seen)) {
            rows.delete(key(seen));
            if (swept) {
                settle(seen);
            }
            return;
        }
        var next = now.toBuilder();
        if (now.getOverwrites() == seen.getOverwrites()) {
            next.setFrom(Math.max(now.getFrom(), Math.min(command.getExaminedTo(), seen.getTo())));
        }
        if (givenUp || swept) {
            next.setChanges(Math.max(0, now.getChanges() - seen.getChanges())).clearWasteful();
        } else if (outcome == FinishRewrite.Outcome.CONFLICT) {
            next.setConflictMillis(nowMillis);
        } else if (outcome == FinishRewrite.Outcome.FAILED) {
            next.setFailedMillis(nowMillis);
        }
        rows.put(key(seen), next.build());
    }

    /** Marks the content as examined, which spares its copies the same search. */
    private void settle(RewriteCandidate candidate) {
        ObjectRecord object = rows.get(Table.OBJECTS, key(candidate).in(Table.OBJECTS));
        if (object != null) {
            var contents = new Contents(rows);
            ContentRecord content = contents.referredTo(object.getContent().getId());
            if (Fragmentation.isFragmented(content)) {
                contents.put(
                        object.getContent().getId(),
                        content.toBuilder().setFragmented(false).build());
            }
        }
    }

    RewriteCandidates find(FindRewrites search) {
        Key table = Table.REWRITES.key();
        Key from = search.hasAfter() ? key(search.getAfter()).end() : table;
        return RewriteCandidates.newBuilder()
                .addAllCandidates(rows.list(Table.REWRITES, from, table.end(), search.getLimit()))
                .setSurveying(rows.get(Table.SURVEY, Table.SURVEY.key()) != null)
                .build();
    }

    /** Objects that were patched before level 3 are not candidates, so all objects are looked through once. */
    void beginSurvey() {
        surveyFrom(rows.keys(Table.OBJECTS.key(), 1));
    }

    void survey(long nowMillis) {
        SurveyPosition position = rows.get(Table.SURVEY, Table.SURVEY.key());
        if (position == null) {
            return;
        }
        List<Key> keys = rows.keys(
                new Key(position.getNext().toByteArray()), Table.OBJECTS.key().end(), OBJECTS_SURVEYED + 1);
        int surveyed = Math.min(keys.size(), OBJECTS_SURVEYED);
        for (Key key : keys.subList(0, surveyed)) {
            ContentRecord content = new Contents(rows)
                    .referredTo(rows.require(Table.OBJECTS, key).getContent().getId());
            BucketRecord bucket = Fragmentation.isFragmented(content)
                    ? rows.get(Table.BUCKETS, Table.BUCKETS.key(content.getBucket()))
                    : null;
            // An object whose content has another name, or none, got it at level 3 and became a candidate then.
            if (bucket != null
                    && Arrays.equals(
                            key.bytes(),
                            Table.OBJECTS
                                    .key(bucket.getId())
                                    .with(content.getKey())
                                    .bytes())) {
                noteIfFragmented(new History(rows, bucket, content.getKey()), content, nowMillis);
            }
        }
        surveyFrom(keys.subList(surveyed, keys.size()));
    }

    private void surveyFrom(List<Key> rest) {
        if (rest.isEmpty()) {
            rows.delete(Table.SURVEY.key());
        } else {
            rows.put(
                    Table.SURVEY.key(),
                    SurveyPosition.newBuilder()
                            .setNext(ByteString.copyFrom(rest.getFirst().bytes()))
                            .build());
        }
    }

    private static Key key(RewriteCandidate candidate) {
        return Table.REWRITES.key(candidate.getBucket().getId()).with(candidate.getKey());
    }
}
