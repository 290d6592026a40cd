package io.rackweave.metadata.state;

import static io.rackweave.metadata.state.TestCatalog.assertRefused;
import static io.rackweave.metadata.state.TestCatalog.large;
import static io.rackweave.metadata.state.TestCatalog.small;
import static io.rackweave.metadata.state.TestCatalog.write;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.rackweave.metadata.Catalog;
import io.rackweave.metadata.Lease;
import io.rackweave.metadata.Levels;
import io.rackweave.metadata.proto.Command;
import io.rackweave.metadata.proto.ContentName;
import io.rackweave.metadata.proto.ContentPart;
import io.rackweave.metadata.proto.ContentParts;
import io.rackweave.metadata.proto.ContentRange;
import io.rackweave.metadata.proto.CopiedContent;
import io.rackweave.metadata.proto.Count;
import io.rackweave.metadata.proto.DeleteObjects;
import io.rackweave.metadata.proto.DeletionResults;
import io.rackweave.metadata.proto.DraftContent;
import io.rackweave.metadata.proto.Extent;
import io.rackweave.metadata.proto.FindStripes;
import io.rackweave.metadata.proto.ForgetFiles;
import io.rackweave.metadata.proto.JoinParts;
import io.rackweave.metadata.proto.JoinedParts;
import io.rackweave.metadata.proto.KeyDeletion;
import io.rackweave.metadata.proto.MoveSlot;
import io.rackweave.metadata.proto.Nothing;
import io.rackweave.metadata.proto.ObjectRecord;
import io.rackweave.metadata.proto.PartName;
import io.rackweave.metadata.proto.Query;
import io.rackweave.metadata.proto.Refusal;
import io.rackweave.metadata.proto.RegisterStripe;
import io.rackweave.metadata.proto.StepResult;
import io.rackweave.metadata.proto.UploadName;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** No command or query grows with an object, an upload, a lease or a bucket, and what was there is freed in the end. */
class BoundedWorkTest {
    /** A step's budget, and the piece of work that was begun within it. */
    private static final int ONE_STEP = 3_000;

    private TestCatalog test;
    private Catalog catalog;
    private Lease lease;

    @BeforeEach
    void open(@TempDir Path directory) throws IOException {
        test = new TestCatalog(directory, Levels.FIRST);
        catalog = test.catalog;
        lease = catalog.lease();
    }

    @AfterEach
    void close() {
        test.close();
    }

    private void raiseLevel() throws IOException {
        catalog.raiseLevel(Levels.SUPPORTED);
        test.takeMaxRows();
    }

    private void appendTo(String key, int times) throws IOException {
        test.put(lease, key, large(lease, 100));
        for (int i = 1; i <= times; i++) {
            test.patch(lease, key, i * 100L, large(lease, 100));
        }
    }

    private void assertFreedInSteps(String tablesLeft) throws IOException {
        catalog.submit(Command.newBuilder().setSurveyObjects(Nothing.getDefaultInstance()));
        lease.close();
        test.collectAll();
        assertThat(test.takeMaxRows()).isLessThan(ONE_STEP);
        assertThat(test.tablesInUse()).isEqualTo(tablesLeft);
    }

    @Test
    void patchesAndCopiesOfAMuchPatchedObjectTouchFewRows() throws IOException {
        raiseLevel();
        test.put(lease, "patched", large(lease, 1 << 20));
        var random = new Random(1);
        for (int i = 0; i < 2_000; i++) {
            test.patch(lease, "patched", random.nextInt(1 << 20), large(lease, 10));
        }
        assertThat(test.takeMaxRows()).isLessThan(300);
        test.copy(lease, "patched", "copy");
        assertThat(test.takeMaxRows()).isLessThan(40);

        test.patch(lease, "patched", 1, large(lease, (1 << 20) - 2));
        assertThat(test.takeMaxRows()).isLessThan(300);
        test.delete("patched", "copy");
        assertFreedInSteps("#Xb");
    }

    /** The extents and the copies may also be those of an older release, each with rows of its own. */
    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void deletingCopiesOfALongLogGoesInSteps(boolean fromOlderRelease) throws IOException {
        if (!fromOlderRelease) {
            raiseLevel();
        }
        appendTo("log", 1_500);
        String[] keys = IntStream.range(0, 10).mapToObj(i -> "copy" + i).toArray(String[]::new);
        for (String key : keys) {
            test.copy(lease, "log", key);
        }
        raiseLevel();
        test.delete(keys);
        test.delete("log");
        assertFreedInSteps("#Xb");
    }

    @Test
    void versionedAppendsTakeRoomInProportionToTheirNumber() throws IOException {
        raiseLevel();
        test.setOnBucket("versioning", "Enabled");
        appendTo("few", 100);
        long few = test.storedBytes();
        appendTo("many", 1_000);
        assertThat(test.storedBytes() - few).isLessThan(12 * few);
    }

    @Test
    void aReaderKeepsItsContentThroughAppendsAndPatches() throws IOException {
        raiseLevel();
        appendTo("log", 40);
        ObjectRecord opened = test.lookup("log").getObject();
        List<Extent> before = test.extents(opened);
        test.patch(lease, "log", opened.getSize(), large(lease, 100));
        test.patch(lease, "log", 50, large(lease, 3_000));
        assertThat(test.extents(opened)).isEqualTo(before);
    }

    @Test
    void anUploadOfManyPartsIsJoinedCopiedAndDeletedInSteps() throws IOException {
        raiseLevel();
        UploadName upload = test.createUpload("k");
        List<PartName> parts = putParts(upload, 2_000);
        var joined = JoinedParts.newBuilder().setId(lease.nextId()).setUpload(upload.getId());
        for (int from = 0; from < parts.size(); from += 100) {
            joined.setIfReplacedParts(join(upload, joined, parts.subList(from, from + 100)));
        }
        lease.submit(Command.newBuilder().setPublishObject(test.publishing("k").setJoined(joined)));
        assertThat(test.takeMaxRows()).isLessThan(ONE_STEP);
        assertThat(test.usage().getBytes()).isEqualTo(20_000);

        test.collect();
        var draft = ContentName.newBuilder().setId(lease.nextId()).build();
        var create = DraftContent.newBuilder()
                .setId(draft.getId())
                .setSource(test.lookup("k").getObject().getContent())
                .setInSteps(true);
        int steps = 1;
        while (lease.submit(Command.newBuilder().setDraftContent(create), StepResult.parser())
                .getUnfinished()) {
            steps++;
        }
        assertThat(steps).isGreaterThan(1);
        lease.submit(Command.newBuilder()
                .setPublishObject(test.publishing("twin")
                        .setCopied(
                                CopiedContent.newBuilder().setId(draft.getId()).setSource(draft))));
        assertThat(test.extents("twin")).hasSize(2_000).isEqualTo(test.extents("k"));
        var lastPart =
                ContentRange.newBuilder().setContent(draft).setFrom(2_000).setTo(2_001);
        assertThat(catalog.query(Query.newBuilder().setContentParts(lastPart), ContentParts.parser())
                        .getPartsList())
                .singleElement()
                .returns(19_990L, ContentPart::getOffset);
        test.delete("k", "twin");
        assertFreedInSteps("#Xb");
    }

    @Test
    void aPartThatIsReplacedBetweenTwoStepsFailsTheCompletion() throws IOException {
        raiseLevel();
        UploadName upload = test.createUpload("k");
        List<PartName> parts = putParts(upload, 2);
        var joined = JoinedParts.newBuilder().setId(lease.nextId()).setUpload(upload.getId());
        joined.setIfReplacedParts(join(upload, joined, parts.subList(0, 1))).addParts(parts.getLast());
        test.putPart(lease, upload, 1, 10);
        assertRefused(
                Refusal.CHANGED,
                () -> lease.submit(Command.newBuilder()
                        .setPublishObject(test.publishing("k").setJoined(joined))));
        catalog.submit(Command.newBuilder().setAbortUpload(upload));
        assertFreedInSteps("#Xb");
    }

    private long join(UploadName upload, JoinedParts.Builder joined, List<PartName> parts) throws IOException {
        var step = JoinParts.newBuilder()
                .setUpload(upload)
                .setJoined(joined.clone().addAllParts(parts));
        return lease.submit(Command.newBuilder().setJoinParts(step), Count.parser())
                .getValue();
    }

    private List<PartName> putParts(UploadName upload, int count) throws IOException {
        var parts = new ArrayList<PartName>();
        for (int number = 1; number <= count; number++) {
            parts.add(test.putPart(lease, upload, number, 10));
        }
        return parts;
    }

    @Test
    void uploadsAreAbortedInStepsAndSoAreThoseOfADeletedBucket() throws IOException {
        raiseLevel();
        UploadName aborted = test.createUpload("k");
        putParts(aborted, 500);
        catalog.submit(Command.newBuilder().setAbortUpload(aborted));
        assertThat(test.usage().getBytes()).isZero();
        for (int i = 0; i < 150; i++) {
            putParts(test.createUpload("k" + i), 5);
        }
        catalog.submit(Command.newBuilder().setDeleteBucket(test.bucket));
        assertFreedInSteps("#X");
    }

    @Test
    void aLeaseWithManyRepliesAndUnpublishedContentsIsClosedInSteps() throws IOException {
        raiseLevel();
        // One command that never returns holds back the replies of all later ones.
        long id = LeaseIds.leaseOf(lease.nextId());
        for (int sequence = 0; sequence < 4_000; sequence++) {
            var register =
                    RegisterStripe.newBuilder().setContent(lease.nextId()).setStripe(TestCatalog.stripe(lease, 10));
            test.send(Command.newBuilder().setLease(id).setSequence(sequence).setRegisterStripe(register));
        }
        test.send(Command.newBuilder()
                .setLease(id)
                .setSequence(4_000)
                .setFinishedBelow(4_000)
                .setForgetFiles(ForgetFiles.getDefaultInstance()));
        assertFreedInSteps("#Xb");
    }

    @Test
    void aBatchOfDeletionsSaysHowFarItCame() throws IOException {
        raiseLevel();
        var batch = DeleteObjects.newBuilder().setBucket(test.bucket).setInSteps(true);
        for (int i = 0; i < 1_000; i++) {
            test.put(lease, "k" + i, large(lease, 10));
            batch.addDeletions(KeyDeletion.newBuilder().setKey("k" + i));
        }
        int done = catalog.submit(Command.newBuilder().setDeleteObjects(batch), DeletionResults.parser())
                .getResultsCount();
        assertThat(test.takeMaxRows()).isLessThan(ONE_STEP);
        assertThat(test.usage().getObjects()).isEqualTo(1_000 - done).isLessThan(1_000);
    }

    @Test
    void aSlotThatAnOlderReleaseSharedWidelyMovesInSteps() throws IOException {
        long stripe = test.claimNew(catalog.ownLease()).getId();
        test.put(lease, "k", small(lease, stripe, 0, 100));
        for (int i = 0; i < 450; i++) {
            test.copy(lease, "k", "copy" + i);
        }
        raiseLevel();
        var move = MoveSlot.newBuilder()
                .setStripe(stripe)
                .setFrom(test.extents("k").getFirst().getSlot());
        int offset = 0;
        do {
            move.setTo(write(lease, stripe, offset += 256, 100));
        } while (lease.submit(Command.newBuilder().setMoveSlot(move), StepResult.parser())
                .getUnfinished());
        assertThat(test.takeMaxRows()).isLessThan(ONE_STEP);
        for (int i = 0; i < 450; i++) {
            assertThat(test.extents("copy" + i).getFirst().getStripeOffset()).isPositive();
        }
    }

    @Test
    void stripesAreCountedInSteps() throws IOException {
        raiseLevel();
        appendTo("log", 4_499);
        test.takeMaxRows();
        assertThat(catalog.countStripes(FindStripes.newBuilder().setAll(true).build()))
                .isEqualTo(4_500);
        assertThat(test.takeMaxRows()).isLessThan(ONE_STEP);
    }

    @Test
    void aCommandThatAsksForTooManyRowsFailsAndChangesNothing() throws IOException {
        raiseLevel();
        test.put(lease, "k", large(lease, 10));
        var batch = DeleteObjects.newBuilder()
                .setBucket(test.bucket)
                .addAllDeletions(Collections.nCopies(
                        Rows.MAX, KeyDeletion.newBuilder().setKey("k").build()));
        assertThatThrownBy(() -> catalog.submit(Command.newBuilder().setDeleteObjects(batch)))
                .hasMessageContaining("at most 100000 rows");
        assertThat(test.lookup("k").hasObject()).isTrue();
    }
}
