package io.rackweave.server.objects;

import io.rackweave.config.StorageClass;
import io.rackweave.metadata.Catalog;
import io.rackweave.metadata.Fragmentation;
import io.rackweave.metadata.RefusedException;
import io.rackweave.metadata.proto.Command;
import io.rackweave.metadata.proto.ContentRecord;
import io.rackweave.metadata.proto.Extent;
import io.rackweave.metadata.proto.FinishRewrite;
import io.rackweave.metadata.proto.FoundObject;
import io.rackweave.metadata.proto.Located;
import io.rackweave.metadata.proto.LookupObject;
import io.rackweave.metadata.proto.ObjectRecord;
import io.rackweave.metadata.proto.Query;
import io.rackweave.metadata.proto.Refusal;
import io.rackweave.metadata.proto.RewriteCandidate;
import io.rackweave.metadata.proto.RewriteRange;
import io.rackweave.s3.encryption.Encryptions;
import io.rackweave.s3.store.ContentKey;
import io.rackweave.s3.store.StoreException;
import io.rackweave.server.objects.MergeRule.Run;
import io.rackweave.transport.Purpose;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Rewrites an object that appends and patches have fragmented: it merges small extents, and writes all of the object
 * again when overwritten bytes keep too much space.
 *
 * <p>It reads a range, writes the same bytes as one extent, and has the catalog swap them in. The catalog refuses if a
 * client has changed that range meanwhile. So clients never wait for it, and it can stop or run twice at any point.
 */
public record Rewriter(ContentReader reader, ContentWriter writer) {
    /** After this many ranges examined or rewritten, other objects have their turn. */
    private static final int STEPS_PER_TURN = 16;

    /** An object's latest version, with the record of its content. */
    private record Target(ObjectRecord object, ContentRecord content) {}

    /** Takes one turn on a candidate, and tells the catalog how far it came. */
    void run(RewriteCandidate candidate) throws IOException {
        var finish = FinishRewrite.newBuilder().setSeen(candidate);
        IOException failure = null;
        try {
            work(candidate, finish);
        } catch (IOException e) {
            Refusal refusal = e instanceof RefusedException refused ? refused.refusal() : Refusal.NONE;
            finish.setOutcome(
                    switch (refusal) {
                        case CHANGED -> FinishRewrite.Outcome.CONFLICT;
                        case NO_SUCH_BUCKET -> FinishRewrite.Outcome.GIVEN_UP;
                        default -> FinishRewrite.Outcome.FAILED;
                    });
            failure = finish.getOutcome() == FinishRewrite.Outcome.FAILED ? e : null;
        }
        reader.catalog().submit(Command.newBuilder().setFinishRewrite(finish));
        if (failure != null) {
            throw failure;
        }
    }

    private void work(RewriteCandidate candidate, FinishRewrite.Builder finish) throws IOException {
        // The extents beside the changed range may be merged with it.
        long position = Math.max(0, candidate.getFrom() - MergeRule.LARGE_BYTES);
        long firstMerged = Long.MAX_VALUE;
        long end = candidate.getTo() + MergeRule.LARGE_BYTES;
        for (int step = 0; step < STEPS_PER_TURN && position != Long.MAX_VALUE; step++) {
            Target target = find(candidate);
            if (target == null) {
                finish.setOutcome(FinishRewrite.Outcome.GIVEN_UP);
                return;
            }
            // Bytes that are appended from now on belong to a later turn.
            end = Math.min(end, target.object().getSize());
            if (Fragmentation.isWasteful(target.content())) {
                reclaim(candidate, target);
                continue;
            }
            List<Located> located = locate(target, position, end);
            List<Run> extents = located.stream().map(Rewriter::rangeOf).toList();
            Optional<Run> run = MergeRule.firstRun(extents);
            if (isWasteful(target.object().getSize(), located)) {
                reclaim(candidate, target);
            } else if (run.isPresent()) {
                rewrite(candidate, target, run.get(), false);
                firstMerged = Math.min(firstMerged, run.get().from());
                position = run.get().to();
            } else if (extents.size() == Fragmentation.MAX_EXTENTS_REWRITTEN) {
                position = extents.get(extents.size() / 2).from();
            } else {
                position = Long.MAX_VALUE;
            }
        }
        // What was merged may be worth merging again, so the next turn starts there.
        Target after = find(candidate);
        boolean swept = position == Long.MAX_VALUE && (after == null || !Fragmentation.isWasteful(after.content()));
        finish.setExaminedTo(Math.min(firstMerged, position))
                .setOutcome(swept ? FinishRewrite.Outcome.SWEPT : FinishRewrite.Outcome.UNFINISHED);
    }

    /** Null if there is nothing to do, or if only the client has the key. */
    private @Nullable Target find(RewriteCandidate candidate) throws IOException {
        Catalog catalog = reader.catalog();
        var lookup = LookupObject.newBuilder()
                .setBucket(candidate.getBucket().getName())
                .setKey(candidate.getKey());
        FoundObject found = catalog.query(Query.newBuilder().setLookupObject(lookup), FoundObject.parser());
        ObjectRecord object = found.getObject();
        if (found.getBucket().getId() != candidate.getBucket().getId()
                || object.getSize() == 0
                || Encryptions.needsCustomerKey(object.getAttributesMap())) {
            return null;
        }
        ContentRecord content =
                catalog.query(Query.newBuilder().setContent(object.getContent()), ContentRecord.parser());
        return Fragmentation.isFragmented(content) ? new Target(object, content) : null;
    }

    private void reclaim(RewriteCandidate candidate, Target target) throws IOException {
        ContentRecord content = target.content();
        long from = Fragmentation.isReclaiming(content) ? content.getReclaimFrom() : 0;
        long to = Math.min(content.getSize(), from + MergeRule.MAX_RUN_BYTES);
        rewrite(
                candidate,
                target,
                new Run(
                        from,
                        Math.min(to, rangeOf(locate(target, from, to).getLast()).to())),
                true);
    }

    /** The catalog did not count the bytes that were overwritten before level 3, but all of an object's extents show them. */
    static boolean isWasteful(long size, List<Located> extents) {
        record Place(long stripe, int slot) {}
        var stored = new HashMap<Place, Long>();
        long used = 0;
        for (Located located : extents) {
            Extent extent = located.getExtent();
            stored.put(new Place(extent.getStripe(), extent.getSlot().getOffset()), ContentReader.uncutLength(located));
            used += extent.getLength();
        }
        return used == size
                && stored.values().stream().mapToLong(Long::longValue).sum() - used > used / 2;
    }

    /** As many of the extents that overlap a range as one command can replace. */
    private List<Located> locate(Target target, long from, long to) throws IOException {
        var extents = new ArrayList<Located>();
        for (long at = from;
                at < to && extents.size() < Fragmentation.MAX_EXTENTS_REWRITTEN;
                at = rangeOf(extents.getLast()).to()) {
            extents.addAll(reader.locate(target.object().getContent(), at, to));
        }
        return extents.subList(0, Math.min(extents.size(), Fragmentation.MAX_EXTENTS_REWRITTEN));
    }

    private static Run rangeOf(Located located) {
        Extent extent = located.getExtent();
        return new Run(extent.getOffset(), extent.getOffset() + extent.getLength());
    }

    private void rewrite(RewriteCandidate candidate, Target target, Run run, boolean reclaims) throws IOException {
        ObjectRecord object = target.object();
        StorageClass storageClass = writer.storageClass(object.getStorageClass());
        if (!writer.stripes().isFullWidth(storageClass)) {
            throw new IOException("too few nodes are up for class " + storageClass.name());
        }
        var command = RewriteRange.newBuilder()
                .setBucket(candidate.getBucket())
                .setKey(candidate.getKey())
                .setSource(object.getContent())
                .setOffset(run.from())
                .setReclaims(reclaims);
        ContentKey key = Encryptions.serverKeyOf(object.getAttributesMap());
        var bytes = new ContentStream(
                reader, object.getContent(), key, List.of(), run.from(), run.to() - run.from(), Purpose.REWRITE);
        try (var payload = new CopiedPayload(bytes, object.getEtag(), key)) {
            writer.rewrite(
                    storageClass, payload, content -> Command.newBuilder().setRewriteRange(command.setBytes(content)));
        } catch (StoreException e) {
            // The stream speaks to the S3 layer, and wraps what the cluster throws.
            throw e.getCause() instanceof IOException cause ? cause : new IOException(e.getMessage(), e);
        }
    }
}
