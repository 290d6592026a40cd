package io.rackweave.metadata.state;

import static io.rackweave.metadata.state.TestCatalog.assertRefused;
import static org.assertj.core.api.Assertions.assertThat;

import io.rackweave.config.StorageClass;
import io.rackweave.metadata.ClassRecords;
import io.rackweave.metadata.Lease;
import io.rackweave.metadata.proto.ChangeClass;
import io.rackweave.metadata.proto.ClassTable;
import io.rackweave.metadata.proto.Command;
import io.rackweave.metadata.proto.DraftContent;
import io.rackweave.metadata.proto.Extent;
import io.rackweave.metadata.proto.FoundObject;
import io.rackweave.metadata.proto.NewContent;
import io.rackweave.metadata.proto.Nothing;
import io.rackweave.metadata.proto.Query;
import io.rackweave.metadata.proto.Refusal;
import io.rackweave.metadata.proto.ReplaceClasses;
import io.rackweave.metadata.proto.RepointDraft;
import io.rackweave.metadata.proto.Stripe;
import java.io.IOException;
import java.nio.file.Path;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ClassesTest {
    private TestCatalog test;

    @BeforeEach
    void open(@TempDir Path directory) throws IOException {
        test = new TestCatalog(directory);
    }

    @AfterEach
    void close() {
        test.close();
    }

    @Test
    void aWriteThatBeganBeforeItsClassChangedUnsettlesIt() throws IOException {
        define(2, 1);
        putStandard("early", 1);
        assertThat(table().getChanges()).isZero();

        define(1, 2);
        long changes = table().getChanges();
        assertThat(table().getFormerList()).hasSize(1);
        putStandard("late", 1);

        assertRefused(
                Refusal.CHANGED, () -> test.catalog.submit(Command.newBuilder().setSettleClasses(changes)));
        test.catalog.submit(Command.newBuilder().setSettleClasses(changes + 1));
        assertThat(table().getSettled()).isEqualTo(changes + 1);
        assertThat(table().getFormerList()).isEmpty();
    }

    @Test
    void soDoesOneThatWasPlacedForFewerRackFailures() throws IOException {
        putStandard("before the table", 1);
        define(2, 1);
        assertThat(table().getChanges()).isZero();
        putStandard("late", 0);
        assertThat(table().getChanges()).isOne();
    }

    @Test
    void aTransitionDoesNotUndoAnOverwriteAndItsDraftIsCollected() throws IOException {
        Stripe copy;
        try (Lease lease = test.catalog.lease()) {
            test.put(lease, "k", TestCatalog.large(lease, 1000));
            copy = TestCatalog.stripe(lease, 1000);
            Command.Builder change = draft(lease, copy);
            NewContent newer = TestCatalog.large(lease, 2000);
            test.put(lease, "k", newer);

            assertRefused(Refusal.CHANGED, () -> lease.submit(change));
            assertThat(test.extents("k"))
                    .map(Extent::getStripe)
                    .containsExactly(newer.getStripe().getId());
            assertThat(test.catalog.stripe(copy.getId())).isNotNull();
        }
        test.collect();
        assertThat(test.catalog.stripe(copy.getId())).isNull();
    }

    @Test
    void aTransitionFreesTheOldStripeWithItsLastUserAndKeepsTheNewOne() throws IOException {
        NewContent old;
        Stripe copy;
        try (Lease lease = test.catalog.lease()) {
            old = TestCatalog.large(lease, 1000);
            test.put(lease, "k", old);
            test.copy(lease, "k", "twin");
            copy = TestCatalog.stripe(lease, 1000);
            lease.submit(draft(lease, copy));
        }
        test.collect();
        assertThat(test.lookup("k").getObject().getStorageClass()).isEqualTo("COLD");
        assertThat(test.lookup("k").getSoleExtent().getStripe()).isEqualTo(copy);
        assertThat(test.lookup("twin").getSoleExtent().getStripe()).isEqualTo(old.getStripe());

        test.delete("twin");
        test.collect();
        assertThat(test.catalog.stripe(old.getStripe().getId())).isNull();
    }

    /** Moves a draft of the object "k" to this stripe, and returns the command that would publish it. */
    private Command.Builder draft(Lease lease, Stripe to) throws IOException {
        FoundObject found = test.lookup("k");
        long draft = lease.nextId();
        lease.submit(Command.newBuilder()
                .setDraftContent(DraftContent.newBuilder()
                        .setId(draft)
                        .setSource(found.getObject().getContent())));
        lease.submit(Command.newBuilder()
                .setRepointDraft(RepointDraft.newBuilder()
                        .setDraft(draft)
                        .setFrom(found.getSoleExtent().getExtent())
                        .setStripe(to)));
        return Command.newBuilder()
                .setChangeClass(ChangeClass.newBuilder()
                        .setBucket(test.bucket)
                        .setKey("k")
                        .setIfRevision(found.getObject().getRevision())
                        .setIfBucketRevision(found.getBucket().getRevision())
                        .setStorageClass("COLD")
                        .setDraft(draft));
    }

    /** In RS(2,1). */
    private void putStandard(String key, int rackFailures) throws IOException {
        try (Lease lease = test.catalog.lease()) {
            var content = TestCatalog.large(lease, 1000).toBuilder();
            content.getStripeBuilder().setStorageClass(StorageClass.STANDARD).setRackFailures(rackFailures);
            test.put(lease, key, content.build());
        }
    }

    private void define(int data, int parity) throws IOException {
        test.catalog.submit(
                Command.newBuilder()
                        .setReplaceClasses(ReplaceClasses.newBuilder()
                                .setExpectedRevision(table().getRevision())
                                .addClasses(
                                        ClassRecords.record(StorageClass.of(StorageClass.STANDARD, data, parity, 1)))),
                ClassTable.parser());
    }

    private ClassTable table() throws IOException {
        return test.catalog.query(Query.newBuilder().setClasses(Nothing.getDefaultInstance()), ClassTable.parser());
    }
}
