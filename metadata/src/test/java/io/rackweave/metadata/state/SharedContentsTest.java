package io.rackweave.metadata.state;

import static io.rackweave.metadata.state.TestCatalog.assertRefused;
import static io.rackweave.metadata.state.TestCatalog.large;
import static io.rackweave.metadata.state.TestCatalog.small;
import static org.assertj.core.api.Assertions.assertThat;

import io.rackweave.metadata.Fragmentation;
import io.rackweave.metadata.Lease;
import io.rackweave.metadata.Levels;
import io.rackweave.metadata.proto.Command;
import io.rackweave.metadata.proto.ContentName;
import io.rackweave.metadata.proto.ContentRecord;
import io.rackweave.metadata.proto.ContentRecords;
import io.rackweave.metadata.proto.CopiedContent;
import io.rackweave.metadata.proto.DraftContent;
import io.rackweave.metadata.proto.Extent;
import io.rackweave.metadata.proto.FindUsers;
import io.rackweave.metadata.proto.KeyDeletion;
import io.rackweave.metadata.proto.NewContent;
import io.rackweave.metadata.proto.Nothing;
import io.rackweave.metadata.proto.ObjectRecord;
import io.rackweave.metadata.proto.Query;
import io.rackweave.metadata.proto.Refusal;
import io.rackweave.metadata.proto.RewriteCandidate;
import io.rackweave.metadata.proto.RewriteRange;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import java.util.stream.LongStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Trees of pages give the right bytes and the right names, through rewrites and across the rise of the level. */
class SharedContentsTest {
    private static final int KEYS = 3;

    private TestCatalog test;
    private Lease lease;

    /** For each stripe that a rewrite made, the addresses of the bytes that it is a copy of. */
    private final Map<Long, List<Long>> copies = new HashMap<>();

    @BeforeEach
    void open(@TempDir Path directory) throws IOException {
        test = new TestCatalog(directory, Levels.FIRST);
        lease = test.catalog.lease();
    }

    @AfterEach
    void close() {
        test.close();
    }

    /** Each byte is known by the stripe and the offset at which it was first written. */
    @ParameterizedTest
    @ValueSource(longs = {1, 2, 3})
    void everyObjectKeepsItsBytesAndNoRowIsLeft(long seed) throws IOException {
        var random = new Random(seed);
        Lease owner = test.catalog.ownLease();
        long packed = test.claimNew(owner).getId();
        var model = new TreeMap<String, List<Long>>();
        for (int step = 0; step < 2_500; step++) {
            if (step == 200) {
                test.catalog.raiseLevel(Levels.SUPPORTED);
            }
            String key = "key" + random.nextInt(KEYS);
            int length = random.nextInt(100) == 0 ? random.nextInt(1_000) : 1 + random.nextInt(4);
            NewContent bytes = length == 0
                    ? NewContent.newBuilder().setId(lease.nextId()).build()
                    : length > 256 || random.nextBoolean()
                            ? large(lease, length)
                            : small(lease, packed, step * 256, length);
            List<Long> written = bytes.hasStripe()
                    ? addresses(bytes.getStripe().getId(), 0, length)
                    : addresses(packed, step * 256L, length);
            List<Long> object = model.get(key);
            int choice = random.nextInt(400);
            if (object == null || choice == 0) {
                test.put(lease, key, bytes);
                model.put(key, new ArrayList<>(written));
            } else if (choice < 8) {
                String target = "key" + random.nextInt(KEYS);
                test.copy(lease, key, target);
                model.put(target, new ArrayList<>(object));
            } else if (choice < 20) {
                test.collect();
            } else if (choice < 35 && step > 200 && !object.isEmpty()) {
                int from = random.nextInt(object.size());
                int to = Math.min(object.size(), from + 1 + random.nextInt(60));
                NewContent copy = large(lease, to - from);
                copies.put(copy.getStripe().getId(), List.copyOf(object.subList(from, to)));
                lease.submit(rewrite(key, test.lookup(key).getObject(), from, copy, false));
            } else {
                int offset = random.nextBoolean() ? object.size() : random.nextInt(object.size() + 1);
                test.patch(lease, key, offset, bytes);
                object.subList(offset, Math.min(object.size(), offset + length)).clear();
                object.addAll(offset, written);
            }
            if (step % 25 == 0) {
                for (var expected : model.entrySet()) {
                    assertThat(stored(expected.getKey())).as("step %d", step).isEqualTo(expected.getValue());
                }
            }
        }
        test.delete(model.keySet().toArray(String[]::new));
        test.catalog.submit(Command.newBuilder().setSurveyObjects(Nothing.getDefaultInstance()));
        owner.close();
        lease.close();
        test.collectAll();
        assertThat(test.tablesInUse()).isEqualTo("#Xb");
    }

    private List<Long> stored(String key) throws IOException {
        var stored = new ArrayList<Long>();
        for (Extent extent : test.extents(key)) {
            int from = (int) extent.getStripeOffset();
            List<Long> copy = copies.get(extent.getStripe());
            stored.addAll(
                    copy != null
                            ? copy.subList(from, from + (int) extent.getLength())
                            : addresses(extent.getStripe(), from, extent.getLength()));
        }
        return stored;
    }

    private static List<Long> addresses(long stripe, long offset, long length) {
        return LongStream.range(offset, offset + length)
                .map(at -> stripe << 20 | at)
                .boxed()
                .toList();
    }

    private Command.Builder rewrite(String key, ObjectRecord read, long offset, NewContent bytes, boolean reclaims) {
        return Command.newBuilder()
                .setRewriteRange(RewriteRange.newBuilder()
                        .setBucket(test.bucket)
                        .setKey(key)
                        .setSource(read.getContent())
                        .setOffset(offset)
                        .setBytes(bytes)
                        .setReclaims(reclaims));
    }

    @Test
    void aRewriteSurvivesChangesElsewhereAndNeverUndoesOneInItsRange() throws IOException {
        test.catalog.raiseLevel(Levels.SUPPORTED);
        test.put(lease, "k", large(lease, 100));
        test.patch(lease, "k", 100, large(lease, 100));
        ObjectRecord read = test.lookup("k").getObject();
        test.patch(lease, "k", 200, large(lease, 100));
        test.patch(lease, "k", 199, large(lease, 1));
        test.copy(lease, "k", "copy");
        ObjectRecord before = test.lookup("k").getObject();

        assertRefused(Refusal.CHANGED, () -> lease.submit(rewrite("k", read, 0, large(lease, 200), false)));
        lease.submit(rewrite("k", read, 0, large(lease, 199), false));

        assertThat(test.lookup("k").getObject()).isEqualTo(before);
        assertThat(test.extents("copy")).map(Extent::getLength).containsExactly(199L, 1L, 100L);
    }

    @Test
    void overwritingHalfOfAnObjectMakesItWastefulUntilAllIsRewritten() throws IOException {
        test.catalog.raiseLevel(Levels.SUPPORTED);
        NewContent original = large(lease, 100);
        test.put(lease, "k", original);
        for (int i = 0; i < 3; i++) {
            test.patch(lease, "k", 0, large(lease, 50));
        }
        assertThat(isWasteful("k")).isFalse();
        test.patch(lease, "k", 50, large(lease, 1));
        assertThat(test.candidates()).singleElement().matches(RewriteCandidate::getWasteful);

        lease.submit(rewrite("k", test.lookup("k").getObject(), 0, large(lease, 60), true));
        assertThat(isWasteful("k")).isTrue();
        var draft = ContentName.newBuilder().setId(lease.nextId());
        lease.submit(Command.newBuilder()
                .setDraftContent(DraftContent.newBuilder()
                        .setId(draft.getId())
                        .setSource(test.lookup("k").getObject().getContent())));
        lease.submit(Command.newBuilder()
                .setPublishObject(test.publishing("twin")
                        .setCopied(
                                CopiedContent.newBuilder().setId(draft.getId()).setSource(draft))));
        assertThat(isWasteful("twin")).isTrue();
        test.delete("twin");
        lease.submit(rewrite("k", test.lookup("k").getObject(), 60, large(lease, 40), true));
        assertThat(isWasteful("k")).isFalse();
        test.collect();
        assertThat(test.catalog.stripe(original.getStripe().getId())).isNull();
    }

    @Test
    void aVersionThatBecomesTheLatestAgainIsACandidate() throws IOException {
        test.catalog.raiseLevel(Levels.SUPPORTED);
        test.setOnBucket("versioning", "Enabled");
        test.put(lease, "k", large(lease, 100));
        test.patch(lease, "k", 100, large(lease, 1));
        test.put(lease, "k", large(lease, 100));
        test.collectAll();
        test.delete(KeyDeletion.newBuilder()
                .setKey("k")
                .setVersion(test.lookup("k").getObject().getVersion()));
        assertThat(test.candidates()).hasSize(1);
    }

    private boolean isWasteful(String key) throws IOException {
        return Fragmentation.isWasteful(test.catalog.query(
                Query.newBuilder().setContent(test.lookup(key).getObject().getContent()), ContentRecord.parser()));
    }

    @Test
    void aLossNamesJustTheObjectsThatStillHaveTheBytes() throws IOException {
        test.catalog.raiseLevel(Levels.SUPPORTED);
        NewContent original = large(lease, 100);
        NewContent appended = large(lease, 100);
        test.put(lease, "deleted", original);
        for (String key : List.of("copy", "extended", "overwritten")) {
            test.copy(lease, "deleted", key);
        }
        test.delete("deleted");
        test.patch(lease, "extended", 100, appended);
        test.patch(lease, "overwritten", 0, large(lease, 100));

        assertThat(usersOf(original)).containsExactly("copy", "extended");
        assertThat(usersOf(appended)).containsExactly("extended");
    }

    private List<String> usersOf(NewContent content) throws IOException {
        var question =
                FindUsers.newBuilder().setStripe(content.getStripe().getId()).setLimit(10);
        return test
                .catalog
                .query(Query.newBuilder().setStripeUsers(question), ContentRecords.parser())
                .getContentsList()
                .stream()
                .map(ContentRecord::getKey)
                .toList();
    }

    @Test
    void aCopyOfAnObjectThatWasJustDeletedKeepsItsBytes() throws IOException {
        test.catalog.raiseLevel(Levels.SUPPORTED);
        NewContent content = large(lease, 100);
        test.put(lease, "k", content);
        var copy = CopiedContent.newBuilder()
                .setId(lease.nextId())
                .setSource(test.lookup("k").getObject().getContent());
        test.delete("k");
        lease.submit(
                Command.newBuilder().setPublishObject(test.publishing("copy").setCopied(copy)));
        test.collect();
        assertThat(test.lookup("copy").getSoleExtent().getStripe()).isEqualTo(content.getStripe());

        test.delete("copy");
        lease.close();
        test.collect();
        assertThat(test.tablesInUse()).isEqualTo("#Xb");
    }

    @Test
    void objectsThatAnOlderReleasePatchedBecomeCandidates() throws IOException {
        for (int i = 1_000; i < 1_600; i++) {
            test.put(lease, "k" + i, large(lease, 100));
        }
        test.patch(lease, "k1000", 100, large(lease, 1));
        test.patch(lease, "k1500", 5, large(lease, 1));
        test.patch(lease, "k1501", 5, large(lease, 1));
        var survey = Command.newBuilder().setSurveyObjects(Nothing.getDefaultInstance());
        assertRefused(Refusal.LEVEL_TOO_LOW, () -> test.catalog.submit(survey));

        test.catalog.raiseLevel(Levels.SUPPORTED);
        test.catalog.submit(survey);
        assertThat(test.candidates()).map(RewriteCandidate::getKey).containsExactly("k1000");
        test.copy(lease, "k1500", "z");
        test.patch(lease, "k1501", 100, large(lease, 1));
        test.catalog.submit(survey);
        assertThat(test.candidates())
                .allMatch(candidate -> candidate.getFrom() == 0)
                .map(RewriteCandidate::getKey)
                .containsExactly("k1000", "k1500", "k1501", "z");
        assertThat(test.tablesInUse()).doesNotContain("s");
    }
}
