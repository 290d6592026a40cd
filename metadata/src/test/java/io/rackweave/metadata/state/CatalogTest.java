package io.rackweave.metadata.state;

import static io.rackweave.metadata.state.TestCatalog.assertRefused;
import static io.rackweave.metadata.state.TestCatalog.large;
import static io.rackweave.metadata.state.TestCatalog.small;
import static io.rackweave.metadata.state.TestCatalog.stripe;
import static io.rackweave.metadata.state.TestCatalog.write;
import static org.assertj.core.api.Assertions.assertThat;

import io.rackweave.metadata.Catalog;
import io.rackweave.metadata.Lease;
import io.rackweave.metadata.Levels;
import io.rackweave.metadata.StripeFiles;
import io.rackweave.metadata.proto.BucketRecord;
import io.rackweave.metadata.proto.BucketRecords;
import io.rackweave.metadata.proto.Command;
import io.rackweave.metadata.proto.Condition;
import io.rackweave.metadata.proto.Count;
import io.rackweave.metadata.proto.CreateBucket;
import io.rackweave.metadata.proto.DiskName;
import io.rackweave.metadata.proto.DiskNames;
import io.rackweave.metadata.proto.Extent;
import io.rackweave.metadata.proto.FindPacked;
import io.rackweave.metadata.proto.FindStripes;
import io.rackweave.metadata.proto.FreeRoom;
import io.rackweave.metadata.proto.KeyPage;
import io.rackweave.metadata.proto.ListKeys;
import io.rackweave.metadata.proto.LogBacklog;
import io.rackweave.metadata.proto.MoveSlot;
import io.rackweave.metadata.proto.NewContent;
import io.rackweave.metadata.proto.Nothing;
import io.rackweave.metadata.proto.PackedState;
import io.rackweave.metadata.proto.PackedStates;
import io.rackweave.metadata.proto.Query;
import io.rackweave.metadata.proto.RecordCommit;
import io.rackweave.metadata.proto.Refusal;
import io.rackweave.metadata.proto.RegisterStripe;
import io.rackweave.metadata.proto.ReplaceStripes;
import io.rackweave.metadata.proto.Replaced;
import io.rackweave.metadata.proto.Slot;
import io.rackweave.metadata.proto.Stripe;
import io.rackweave.metadata.proto.StripePage;
import io.rackweave.metadata.proto.Verdicts;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class CatalogTest extends CatalogFixture {
    /** Counters, files for nodes to delete, and the bucket. */
    private static final String TABLES_OF_AN_EMPTY_STORE = "#Xb";

    private Catalog catalog;

    @BeforeEach
    void takeTheCatalog() {
        catalog = test.catalog;
    }

    @Test
    void anUnpublishedFileIsDiscardedOnlyOnceItsLeaseIsClosed() throws IOException {
        NewContent content = large(lease, 100);
        test.collect();
        assertThat(test.judge(content.getStripe())).isEqualTo(Verdicts.getDefaultInstance());

        catalog.closeLease(LeaseIds.leaseOf(content.getId()));

        assertThat(test.judge(content.getStripe()).getDiscardCount()).isOne();
        assertRefused(Refusal.LEASE_CLOSED, () -> test.put(lease, "late", content));
        assertThat(test.lookup("late").hasObject()).isFalse();
    }

    @Test
    void anAbandonedUploadGivesItsRegisteredStripesBack() throws IOException {
        Stripe stripe = stripe(lease, 100);
        lease.submit(Command.newBuilder()
                .setRegisterStripe(
                        RegisterStripe.newBuilder().setContent(lease.nextId()).setStripe(stripe)));
        assertThat(test.judge(stripe).getKeepCount()).isOne();

        lease.close();
        test.collect();

        assertThat(test.judge(stripe).getDroppedCount()).isOne();
        assertThat(test.tablesInUse()).isEqualTo(TABLES_OF_AN_EMPTY_STORE);
    }

    @Test
    void aStripeLivesUntilItsLastCopyIsDeletedAndCollected() throws IOException {
        NewContent content = large(lease, 100);
        test.put(lease, "original", content);
        test.copy(lease, "original", "copy");
        test.delete("original");
        test.collect();
        assertThat(test.judge(content.getStripe()).getKeepCount()).isOne();

        test.delete("copy");
        assertThat(catalog.stripe(content.getStripe().getId())).isNotNull();
        test.collect();
        assertThat(catalog.stripe(content.getStripe().getId())).isNull();
    }

    @Test
    void aFailedConditionChangesNothing() throws IOException {
        test.put(lease, "key", large(lease, 100));
        NewContent loser = large(lease, 200);
        var ifAbsent = Condition.newBuilder().setKind(Condition.Kind.IF_ABSENT);

        assertRefused(
                Refusal.PRECONDITION_FAILED,
                () -> lease.submit(Command.newBuilder()
                        .setPublishObject(
                                test.publishing("key").setCondition(ifAbsent).setWritten(loser))));

        assertThat(test.lookup("key").getObject().getSize()).isEqualTo(100);
        assertThat(catalog.stripe(loser.getStripe().getId())).isNull();
    }

    @Test
    void aReplacementLosesToAnEarlierOneAndToAClosedLease() throws IOException {
        NewContent content = large(lease, 100);
        Stripe read = content.getStripe();
        test.put(lease, "key", content);
        Lease closed = catalog.ownLease();
        Stripe collected = stripe(closed, 100).toBuilder().setId(read.getId()).build();
        closed.close();
        test.collect();
        Stripe first = stripe(lease, 100).toBuilder().setId(read.getId()).build();
        Stripe second = stripe(lease, 100).toBuilder().setId(read.getId()).build();

        var replacements = ReplaceStripes.newBuilder();
        Stream.of(collected, first, second)
                .forEach(next -> replacements.addReplacements(StripeFiles.replacement(read, next)));
        Replaced outcome = lease.submit(Command.newBuilder().setReplaceStripes(replacements), Replaced.parser());

        assertThat(outcome.getReplacedList()).containsExactly(false, true, false);
        assertThat(catalog.stripe(read.getId())).isEqualTo(first);
        assertThat(test.judge(read).getDroppedList())
                .containsExactly(StripeFiles.files(read).getFirst());
    }

    @Test
    void aStripeOnSeveralSearchedDisksCountsOnce() throws IOException {
        for (int i = 0; i < 5; i++) {
            test.put(lease, "key" + i, large(lease, 100));
        }
        var disks = catalog.query(Query.newBuilder().setDisks(Nothing.getDefaultInstance()), DiskNames.parser());
        var search =
                FindStripes.newBuilder().addAllOnDisks(disks.getDisksList()).setLimit(3);

        assertThat(disks.getDisksList()).extracting(DiskName::getNode).containsExactly("a1", "b1", "c1");
        assertThat(catalog.query(Query.newBuilder().setCountStripes(search), Count.parser())
                        .getValue())
                .isEqualTo(5);
        StripePage first = catalog.query(Query.newBuilder().setFindStripes(search), StripePage.parser());
        search.setAfter(first.getStripes(2).getId());
        assertThat(catalog.query(Query.newBuilder().setFindStripes(search), StripePage.parser())
                        .getStripesCount())
                .isEqualTo(2);
    }

    @Test
    void keysAreListedInByteOrderAndPagesNeitherSkipNorRepeat() throws IOException {
        List<String> keys = List.of("a", "a\0", "a\0/x", "a-1", "a/1", "a/2", "a1", "b/", "\ue000", "\ud800\udc00");
        for (String key : keys.reversed()) {
            test.put(lease, key, NewContent.newBuilder().setId(lease.nextId()).build());
        }

        assertThat(listOneByOne("")).isEqualTo(keys);
        assertThat(listOneByOne("/"))
                .containsExactly("a", "a\0", "a\0/", "a-1", "a/", "a1", "b/", "\ue000", "\ud800\udc00");
    }

    private List<String> listOneByOne(String delimiter) throws IOException {
        var names = new ArrayList<String>();
        var query = ListKeys.newBuilder()
                .setBucket(test.bucket)
                .setDelimiter(delimiter)
                .setLimit(1);
        KeyPage page;
        do {
            page = catalog.query(Query.newBuilder().setListObjects(query), KeyPage.parser());
            names.add(page.getObjectsCount() == 1 ? page.getObjects(0).getKey() : page.getCommonPrefixes(0));
            query.setAfter(names.getLast());
        } while (page.getTruncated());
        return names;
    }

    @Test
    void aSlotIsOverwrittenOnlyByItsSoleUser() throws IOException {
        long stripe = test.claimNew(catalog.ownLease()).getId();
        test.put(lease, "key", small(lease, stripe, 0, 1000));
        test.put(lease, "key", small(lease, stripe, 0, 500));
        assertRefused(Refusal.SLOT_TAKEN, () -> test.put(lease, "other", small(lease, stripe, 256, 500)));
        assertThat(backlog().getPendingBytes()).isEqualTo(500);

        test.copy(lease, "key", "copy");

        assertRefused(Refusal.SLOT_TAKEN, () -> test.put(lease, "key", small(lease, stripe, 0, 500)));
        test.put(lease, "other", small(lease, stripe, 512, 500));
        assertThat(catalog.query(Query.newBuilder().setFreeRoom(stripe), FreeRoom.parser())
                        .getRangesList())
                .containsExactly(1024, (1 << 20) - 1024);
    }

    @Test
    void aCommitSettlesOnlyTheWritesThatItSaw() throws IOException {
        Stripe stripe = test.claimNew(catalog.ownLease());
        test.put(lease, "settled", small(lease, stripe.getId(), 0, 100));
        test.put(lease, "rewritten", small(lease, stripe.getId(), 256, 100));
        var commit = Command.newBuilder()
                .setRecordCommit(RecordCommit.newBuilder()
                        .setThroughSequence(2)
                        .setReplacement(StripeFiles.replacement(
                                stripe,
                                stripe.toBuilder().setEpoch(lease.nextId()).build())));
        test.put(lease, "rewritten", small(lease, stripe.getId(), 256, 70));

        lease.submit(commit);

        assertThat(test.lookup("settled").getSoleExtent().hasPending()).isFalse();
        assertThat(test.lookup("rewritten").getSoleExtent().hasPending()).isTrue();
        assertThat(backlog().getPendingBytes()).isEqualTo(70);
        assertRefused(Refusal.CHANGED, () -> lease.submit(commit));
    }

    @Test
    void aPackedStripeThatARebuildLeftNarrowIsOfferedToTheCompactor() throws IOException {
        Lease owner = catalog.ownLease();
        Stripe stripe = test.claimNew(owner);
        test.put(lease, "full", small(lease, stripe.getId(), 0, 1 << 20));
        owner.close();
        test.collect();
        var narrowed = StripeFiles.replacement(
                stripe, stripe.toBuilder().setNarrow(true).build());

        catalog.submit(Command.newBuilder()
                .setReplaceStripes(ReplaceStripes.newBuilder().addReplacements(narrowed)));

        var sparse = FindPacked.newBuilder().setKind(FindPacked.Kind.SPARSE).setLimit(10);
        assertThat(catalog.query(Query.newBuilder().setFindPacked(sparse), PackedStates.parser())
                        .getStatesList())
                .singleElement()
                .matches(PackedState::getNarrow);
    }

    @Test
    void appendsEndAtALimitThatACopyInheritsUntilContentsAreShared() throws IOException {
        test.put(lease, "log", NewContent.newBuilder().setId(lease.nextId()).build());
        for (int size = 0; size < UnsharedContents.MOST_ADDED_EXTENTS; size++) {
            appendAByte("log", size);
        }
        test.copy(lease, "log", "copy");

        if (level < Levels.SHARED_CONTENTS) {
            assertRefused(Refusal.TOO_MANY_EXTENTS, () -> appendAByte("copy", UnsharedContents.MOST_ADDED_EXTENTS));
            catalog.raiseLevel(Levels.SHARED_CONTENTS);
        }
        appendAByte("copy", UnsharedContents.MOST_ADDED_EXTENTS);
        assertThat(test.extents("copy")).hasSize(UnsharedContents.MOST_ADDED_EXTENTS + 1);
    }

    private void appendAByte(String key, int size) throws IOException {
        test.patch(lease, key, size, large(lease, 1));
    }

    private LogBacklog backlog() throws IOException {
        return catalog.query(Query.newBuilder().setLogBacklog(Nothing.getDefaultInstance()), LogBacklog.parser());
    }

    /** Follows every byte's address through random writes, copies, patches and moves, and then leaves no row behind. */
    @ParameterizedTest
    @ValueSource(longs = {1, 2, 3})
    void extentsAlwaysLeadToTheBytesLastWritten(long seed) throws IOException {
        var random = new Random(seed);
        Lease owner = catalog.ownLease();
        long packed = test.claimNew(owner).getId();
        var model = new TreeMap<String, List<Long>>();
        for (int step = 0; step < 300; step++) {
            String key = "key" + random.nextInt(4);
            int length = 1 + random.nextInt(200);
            NewContent bytes = random.nextBoolean() ? large(lease, length) : small(lease, packed, step * 256, length);
            List<Long> written = bytes.hasStripe()
                    ? addresses(bytes.getStripe().getId(), 0, length)
                    : addresses(packed, step * 256L, length);
            switch (model.containsKey(key) ? random.nextInt(8) : 0) {
                case 0 -> {
                    test.put(lease, key, bytes);
                    model.put(key, written);
                }
                case 1 -> {
                    String target = "key" + random.nextInt(4);
                    test.copy(lease, key, target);
                    model.put(target, new ArrayList<>(model.get(key)));
                }
                case 2 -> {
                    test.delete(key);
                    model.remove(key);
                    test.collect();
                }
                case 3 -> moveASlot(key, step * 256, model);
                default -> {
                    List<Long> object = model.get(key);
                    int offset = random.nextInt(object.size() + 1);
                    test.patch(lease, key, offset, bytes);
                    object.subList(offset, Math.min(object.size(), offset + length))
                            .clear();
                    object.addAll(offset, written);
                }
            }
            for (var object : model.entrySet()) {
                var stored = new ArrayList<Long>();
                for (Extent extent : test.extents(object.getKey())) {
                    stored.addAll(addresses(extent.getStripe(), extent.getStripeOffset(), extent.getLength()));
                }
                assertThat(stored).as("seed %d, step %d", seed, step).isEqualTo(object.getValue());
            }
        }
        test.delete(model.keySet().toArray(String[]::new));
        owner.close();
        lease.close();
        test.collectAll();
        assertThat(test.tablesInUse()).isEqualTo(TABLES_OF_AN_EMPTY_STORE);
    }

    private void moveASlot(String key, int to, Map<String, List<Long>> model) throws IOException {
        Extent extent = test.extents(key).getLast();
        if (extent.hasSlot()) {
            Slot slot = extent.getSlot();
            var move = MoveSlot.newBuilder()
                    .setStripe(extent.getStripe())
                    .setFrom(slot)
                    .setTo(write(lease, extent.getStripe(), to, slot.getLength()));
            lease.submit(Command.newBuilder().setMoveSlot(move));
            List<Long> moved = addresses(extent.getStripe(), slot.getOffset(), slot.getLength());
            model.values()
                    .forEach(object -> object.replaceAll(
                            at -> at >= moved.getFirst() && at <= moved.getLast() ? at - slot.getOffset() + to : at));
        }
    }

    private static List<Long> addresses(long stripe, long offset, long length) {
        return LongStream.range(offset, offset + length)
                .map(at -> stripe << 20 | at)
                .boxed()
                .collect(Collectors.toCollection(ArrayList::new));
    }

    @Test
    void bucketsWithLargeAttributesAreListedInPages() throws IOException {
        for (String name : List.of("c", "d", "e")) {
            var create = CreateBucket.newBuilder().setName(name).putAttributes("rules", "x".repeat(300_000));
            catalog.submit(Command.newBuilder().setCreateBucket(create));
        }

        BucketRecords first = catalog.query(Query.newBuilder().setBucketsAfter(""), BucketRecords.parser());
        BucketRecords rest = catalog.query(Query.newBuilder().setBucketsAfter("d"), BucketRecords.parser());

        assertThat(first.getBucketsList()).extracting(BucketRecord::getName).containsExactly("bucket", "c", "d");
        assertThat(rest.getBucketsList()).extracting(BucketRecord::getName).containsExactly("e");
        assertThat(List.of(first.getTruncated(), rest.getTruncated())).containsExactly(true, false);
    }

    @Test
    void deletingABucketAbortsItsUploads() throws IOException {
        test.putPart(lease, test.createUpload("key"), 1, 100);

        catalog.submit(Command.newBuilder().setDeleteBucket(test.bucket));
        lease.close();
        test.collect();

        assertThat(test.tablesInUse()).isEqualTo("#X");
    }
}
