package io.rackweave.metadata.state;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.protobuf.ByteString;
import io.rackweave.config.NodeId;
import io.rackweave.metadata.Catalog;
import io.rackweave.metadata.Lease;
import io.rackweave.metadata.Levels;
import io.rackweave.metadata.RefusedException;
import io.rackweave.metadata.StripeFiles;
import io.rackweave.metadata.proto.AttributeEdit;
import io.rackweave.metadata.proto.BucketName;
import io.rackweave.metadata.proto.BucketRecord;
import io.rackweave.metadata.proto.BucketUsage;
import io.rackweave.metadata.proto.Chunk;
import io.rackweave.metadata.proto.ClaimPacked;
import io.rackweave.metadata.proto.CodeSpec;
import io.rackweave.metadata.proto.Command;
import io.rackweave.metadata.proto.ContentRange;
import io.rackweave.metadata.proto.CopiedContent;
import io.rackweave.metadata.proto.CreateBucket;
import io.rackweave.metadata.proto.CreateUpload;
import io.rackweave.metadata.proto.DeleteObjects;
import io.rackweave.metadata.proto.DeletionResult;
import io.rackweave.metadata.proto.DeletionResults;
import io.rackweave.metadata.proto.Extent;
import io.rackweave.metadata.proto.FindRewrites;
import io.rackweave.metadata.proto.FindTrash;
import io.rackweave.metadata.proto.FinishRewrite;
import io.rackweave.metadata.proto.FoundObject;
import io.rackweave.metadata.proto.Holder;
import io.rackweave.metadata.proto.JudgeFiles;
import io.rackweave.metadata.proto.KeyDeletion;
import io.rackweave.metadata.proto.KeyPage;
import io.rackweave.metadata.proto.ListKeys;
import io.rackweave.metadata.proto.LocatedPage;
import io.rackweave.metadata.proto.LoggedWrite;
import io.rackweave.metadata.proto.LookupObject;
import io.rackweave.metadata.proto.NewContent;
import io.rackweave.metadata.proto.ObjectRecord;
import io.rackweave.metadata.proto.PartName;
import io.rackweave.metadata.proto.PatchObject;
import io.rackweave.metadata.proto.PublishObject;
import io.rackweave.metadata.proto.PublishPart;
import io.rackweave.metadata.proto.Published;
import io.rackweave.metadata.proto.Query;
import io.rackweave.metadata.proto.Refusal;
import io.rackweave.metadata.proto.Reply;
import io.rackweave.metadata.proto.RewriteCandidate;
import io.rackweave.metadata.proto.RewriteCandidates;
import io.rackweave.metadata.proto.Slot;
import io.rackweave.metadata.proto.Stripe;
import io.rackweave.metadata.proto.StripeFile;
import io.rackweave.metadata.proto.TrashEntries;
import io.rackweave.metadata.proto.UpdateBucket;
import io.rackweave.metadata.proto.UploadName;
import io.rackweave.metadata.proto.UploadRecord;
import io.rackweave.metadata.proto.Verdicts;
import io.rackweave.metadata.raft.LocalState;
import io.rackweave.metadata.raft.ReplicatedState;
import io.rackweave.metadata.raft.UnavailableException;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.time.Duration;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;

/** A catalog on one process, whose every command is delivered twice, with shorthands for building commands. */
final class TestCatalog implements AutoCloseable {
    final Catalog catalog;
    final BucketName bucket;
    private final AtomicLong nanos = new AtomicLong();
    private final LocalState state;

    private final MeteredLogic logic = new MeteredLogic();

    TestCatalog(Path directory) throws IOException {
        this(directory, Levels.SUPPORTED);
    }

    TestCatalog(Path directory, int level) throws IOException {
        state = new LocalState(directory, logic, InstantSource.system());
        var repeating = new ReplicatedState() {
            @Override
            public ByteString submit(ByteString command) throws UnavailableException {
                ByteString first = state.submit(command);
                if (!opensLease(command)) {
                    assertThat(state.submit(command)).isEqualTo(first);
                }
                return first;
            }

            @Override
            public ByteString query(ByteString query) throws UnavailableException {
                return state.query(query);
            }
        };
        catalog = new Catalog(repeating, new NodeId("a1"), nanos::get);
        catalog.raiseLevel(level);
        var create =
                Command.newBuilder().setCreateBucket(CreateBucket.newBuilder().setName("bucket"));
        bucket = BucketName.newBuilder()
                .setName("bucket")
                .setId(catalog.submit(create, BucketRecord.parser()).getId())
                .build();
    }

    private static boolean opensLease(ByteString command) {
        try {
            return Command.parseFrom(command).hasOpenLease();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    static Stripe stripe(Lease lease, long bytes) {
        var stripe = Stripe.newBuilder()
                .setId(lease.nextId())
                .setDataBytes(bytes)
                .setCode(CodeSpec.newBuilder().setData(2).setParity(1));
        for (String node : List.of("a1", "b1", "c1")) {
            stripe.addChunks(Chunk.newBuilder()
                    .addHolders(Holder.newBuilder().setNode(node).setDisk(-7).setFile(lease.nextId())));
        }
        return stripe.build();
    }

    static NewContent large(Lease lease, long bytes) {
        return NewContent.newBuilder()
                .setId(lease.nextId())
                .setSize(bytes)
                .setStripe(stripe(lease, bytes))
                .build();
    }

    static LoggedWrite write(Lease lease, long stripe, int offset, int length) {
        return LoggedWrite.newBuilder()
                .setId(lease.nextId())
                .setStripe(stripe)
                .setSlot(Slot.newBuilder().setOffset(offset).setLength(length))
                .addReplicas("a1")
                .build();
    }

    static NewContent small(Lease lease, long stripe, int offset, int length) {
        return NewContent.newBuilder()
                .setId(lease.nextId())
                .setSize(length)
                .setWrite(write(lease, stripe, offset, length))
                .build();
    }

    /** A packed stripe that stays owned until the lease is closed. */
    Stripe claimNew(Lease owner) throws IOException {
        Stripe stripe = stripe(owner, 1 << 20).toBuilder().setPacked(true).build();
        owner.submit(
                Command.newBuilder().setClaimPacked(ClaimPacked.newBuilder().setCreated(stripe)));
        return stripe;
    }

    PublishObject.Builder publishing(String key) {
        return PublishObject.newBuilder().setBucket(bucket).setKey(key).setEtag("etag");
    }

    void put(Lease lease, String key, NewContent content) throws IOException {
        lease.submit(Command.newBuilder().setPublishObject(publishing(key).setWritten(content)));
    }

    void copy(Lease lease, String from, String to) throws IOException {
        var source = CopiedContent.newBuilder()
                .setId(lease.nextId())
                .setSource(lookup(from).getObject().getContent());
        lease.submit(Command.newBuilder().setPublishObject(publishing(to).setCopied(source)));
    }

    void delete(String... keys) throws IOException {
        var delete = DeleteObjects.newBuilder().setBucket(bucket);
        for (String key : keys) {
            delete.addDeletions(KeyDeletion.newBuilder().setKey(key));
        }
        catalog.submit(Command.newBuilder().setDeleteObjects(delete));
    }

    DeletionResult delete(KeyDeletion.Builder deletion) throws IOException {
        var delete = DeleteObjects.newBuilder().setBucket(bucket).addDeletions(deletion);
        return catalog.submit(Command.newBuilder().setDeleteObjects(delete), DeletionResults.parser())
                .getResults(0);
    }

    void setOnBucket(String attribute, String value) throws IOException {
        catalog.submit(Command.newBuilder()
                .setUpdateBucket(UpdateBucket.newBuilder()
                        .setBucket(bucket)
                        .setEdit(AttributeEdit.newBuilder().putPut(attribute, value))));
    }

    BucketUsage usage() throws IOException {
        return catalog.query(Query.newBuilder().setBucketUsage(bucket), BucketUsage.parser());
    }

    /** All versions and delete markers, read in pages of three. */
    List<ObjectRecord> versions() throws IOException {
        var versions = new ArrayList<ObjectRecord>();
        var list = ListKeys.newBuilder().setBucket(bucket).setLimit(3);
        while (true) {
            KeyPage page = catalog.query(Query.newBuilder().setListVersions(list), KeyPage.parser());
            versions.addAll(page.getObjectsList());
            if (!page.getTruncated()) {
                return versions;
            }
            list.setAfter(versions.getLast().getKey())
                    .setAfterId(versions.getLast().getVersion());
        }
    }

    FoundObject lookup(String key) throws IOException {
        return catalog.query(
                Query.newBuilder()
                        .setLookupObject(
                                LookupObject.newBuilder().setBucket("bucket").setKey(key)),
                FoundObject.parser());
    }

    List<Extent> extents(String key) throws IOException {
        return extents(lookup(key).getObject());
    }

    List<Extent> extents(ObjectRecord object) throws IOException {
        var extents = new ArrayList<Extent>();
        for (long at = 0; at < object.getSize(); at = Extents.end(extents.getLast())) {
            var range = ContentRange.newBuilder()
                    .setContent(object.getContent())
                    .setFrom(at)
                    .setTo(object.getSize());
            catalog.query(Query.newBuilder().setExtents(range), LocatedPage.parser())
                    .getExtentsList()
                    .forEach(located -> extents.add(located.getExtent()));
        }
        return extents;
    }

    Verdicts judge(Stripe stripe) throws IOException {
        var file = StripeFile.newBuilder()
                .setStripe(stripe.getId())
                .setFile(StripeFiles.files(stripe).getFirst());
        return catalog.query(
                Query.newBuilder()
                        .setJudgeFiles(JudgeFiles.newBuilder().setNode("a1").addFiles(file)),
                Verdicts.parser());
    }

    /** Closes spent leases and empties the trash. */
    void collect() throws IOException {
        closeLeases();
        var search = Query.newBuilder().setTrash(FindTrash.newBuilder().setLimit(200));
        for (var trash = catalog.query(search, TrashEntries.parser());
                trash.getEntriesCount() > 0;
                trash = catalog.query(search, TrashEntries.parser())) {
            catalog.submit(Command.newBuilder().setEmptyTrash(trash));
        }
        closeLeases();
    }

    /** Closes spent leases, empties the trash, and drops the candidates for a rewrite. */
    void collectAll() throws IOException {
        for (RewriteCandidate candidate : candidates()) {
            catalog.submit(Command.newBuilder()
                    .setFinishRewrite(
                            FinishRewrite.newBuilder().setSeen(candidate).setOutcome(FinishRewrite.Outcome.GIVEN_UP)));
        }
        collect();
    }

    List<RewriteCandidate> candidates() throws IOException {
        return catalog.query(
                        Query.newBuilder().setRewrites(FindRewrites.newBuilder().setLimit(10_000)),
                        RewriteCandidates.parser())
                .getCandidatesList();
    }

    void patch(Lease lease, String key, long offset, NewContent bytes) throws IOException {
        lease.submit(Command.newBuilder()
                .setPatchObject(PatchObject.newBuilder()
                        .setBucket(bucket)
                        .setKey(key)
                        .setOffset(offset)
                        .setBytes(bytes)));
    }

    UploadName createUpload(String key) throws IOException {
        var create = CreateUpload.newBuilder()
                .setBucket(bucket)
                .setUpload(UploadRecord.newBuilder().setKey(key));
        long id = catalog.submit(Command.newBuilder().setCreateUpload(create), UploadRecord.parser())
                .getId();
        return UploadName.newBuilder().setBucket(bucket).setKey(key).setId(id).build();
    }

    PartName putPart(Lease lease, UploadName upload, int number, long size) throws IOException {
        var part = PublishPart.newBuilder().setUpload(upload).setNumber(number).setContent(large(lease, size));
        return PartName.newBuilder()
                .setNumber(number)
                .setRevision(lease.submit(Command.newBuilder().setPublishPart(part), Published.parser())
                        .getRevision())
                .build();
    }

    /** Sends a command as it is, with the lease and the sequence number that it has. */
    void send(Command.Builder command) throws IOException {
        assertThat(Reply.parseFrom(state.submit(command.build().toByteString())).getRefusal())
                .isEqualTo(Refusal.NONE);
    }

    /** The most rows that one command or query has touched since the last call. */
    long takeMaxRows() {
        return logic.takeMaxRows();
    }

    /** Of all keys and values. */
    long storedBytes() throws IOException {
        return Long.parseLong(state.query(MeteredLogic.BYTES).toStringUtf8());
    }

    private void closeLeases() throws IOException {
        nanos.addAndGet(Duration.ofMinutes(1).toNanos());
        catalog.closeSpentLeases();
    }

    /** The letters of the tables that have rows. */
    String tablesInUse() throws IOException {
        return state.query(MeteredLogic.TABLES).toStringUtf8();
    }

    static void assertRefused(Refusal refusal, ThrowingCallable call) {
        assertThatThrownBy(call)
                .isInstanceOfSatisfying(
                        RefusedException.class, e -> assertThat(e.refusal()).isEqualTo(refusal));
    }

    @Override
    public void close() {
        state.close();
    }
}
