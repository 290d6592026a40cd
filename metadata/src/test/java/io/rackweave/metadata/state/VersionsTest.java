package io.rackweave.metadata.state;

import static io.rackweave.metadata.state.TestCatalog.assertRefused;
import static io.rackweave.metadata.state.TestCatalog.large;
import static io.rackweave.metadata.state.TestCatalog.small;
import static org.assertj.core.api.Assertions.assertThat;

import io.rackweave.metadata.proto.AttributeEdit;
import io.rackweave.metadata.proto.Command;
import io.rackweave.metadata.proto.DeleteObjects;
import io.rackweave.metadata.proto.DeletionResult.Outcome;
import io.rackweave.metadata.proto.Extent;
import io.rackweave.metadata.proto.KeyDeletion;
import io.rackweave.metadata.proto.KeyPage;
import io.rackweave.metadata.proto.ListKeys;
import io.rackweave.metadata.proto.NewContent;
import io.rackweave.metadata.proto.ObjectRecord;
import io.rackweave.metadata.proto.PatchObject;
import io.rackweave.metadata.proto.PublishObject;
import io.rackweave.metadata.proto.Published;
import io.rackweave.metadata.proto.Query;
import io.rackweave.metadata.proto.Refusal;
import io.rackweave.metadata.proto.UpdateObject;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class VersionsTest extends CatalogFixture {
    /** A version as it should be. Each byte is named by its stripe and its offset there; a delete marker has none. */
    private record Expected(String key, long version, List<String> bytes) {}

    @ParameterizedTest
    @ValueSource(longs = {1, 2, 3})
    void anyHistoryKeepsEveryVersionsBytesAndLeavesNothingBehind(long seed) throws IOException {
        var random = new Random(seed);
        var model = new ArrayList<Expected>();
        String versioning = "";
        for (int step = 0; step < 200; step++) {
            String key = List.of("a", "a/b", "b").get(random.nextInt(3));
            Expected latest = model.stream()
                    .filter(version -> version.key().equals(key))
                    .findFirst()
                    .orElse(null);
            int choice = random.nextInt(10);
            Expected made = null;
            if (choice == 0 && step > 20) {
                versioning = random.nextBoolean() ? "Enabled" : "Suspended";
                test.setOnBucket("versioning", versioning);
            } else if (choice < 3) {
                NewContent content = large(lease, 1 + random.nextInt(9));
                made = new Expected(key, publish(test.publishing(key).setWritten(content)), bytesOf(content));
            } else if (choice < 6 && latest != null && !latest.bytes().isEmpty()) {
                made = patch(latest, random.nextInt(latest.bytes().size() + 1), large(lease, 1 + random.nextInt(4)));
            } else if (choice < 7) {
                made = new Expected(
                        key, test.delete(KeyDeletion.newBuilder().setKey(key)).getVersion(), List.of());
            } else if (!model.isEmpty()) {
                Expected removed = model.remove(random.nextInt(model.size()));
                test.delete(KeyDeletion.newBuilder().setKey(removed.key()).setVersion(removed.version()));
            }
            if (made != null) {
                assertThat(made.version() != 0).isEqualTo(versioning.equals("Enabled"));
                if (made.version() == 0) model.removeIf(version -> version.key().equals(key) && version.version() == 0);
                if (!versioning.isEmpty() || !made.bytes().isEmpty()) model.addFirst(made);
            }
            if (step % 5 == 0) assertHolds(model);
        }
        for (Expected version : model)
            test.delete(KeyDeletion.newBuilder().setKey(version.key()).setVersion(version.version()));
        lease.close();
        test.collectAll();
        assertThat(test.tablesInUse()).isEqualTo("#Xb");
    }

    private void assertHolds(List<Expected> model) throws IOException {
        test.collect();
        var found = new ArrayList<Expected>();
        var current = new ArrayList<ObjectRecord>();
        for (ObjectRecord version : test.versions()) {
            boolean latest = found.isEmpty() || !found.getLast().key().equals(version.getKey());
            assertThat(version.hasNoncurrentMillis()).isNotEqualTo(latest);
            if (latest && !version.getDeleteMarker()) current.add(version);
            var bytes = new ArrayList<String>();
            for (Extent extent : test.extents(version))
                bytes.addAll(bytesOf(extent.getStripe(), extent.getStripeOffset(), extent.getLength()));
            found.add(new Expected(version.getKey(), version.getVersion(), bytes));
        }
        assertThat(found)
                .isEqualTo(model.stream()
                        .sorted(Comparator.comparing(Expected::key))
                        .toList());
        var list = Query.newBuilder()
                .setListObjects(ListKeys.newBuilder().setBucket(test.bucket).setLimit(9));
        assertThat(test.catalog.query(list, KeyPage.parser()).getObjectsList()).isEqualTo(current);
        assertThat(test.usage().getBytes())
                .isEqualTo(model.stream()
                        .mapToLong(version -> version.bytes().size())
                        .sum());
        assertThat(test.usage().getObjects())
                .isEqualTo(model.stream()
                        .filter(version -> !version.bytes().isEmpty())
                        .count());
    }

    private Expected patch(Expected old, int offset, NewContent content) throws IOException {
        var patch = PatchObject.newBuilder()
                .setBucket(test.bucket)
                .setKey(old.key())
                .setOffset(offset)
                .setBytes(content);
        long version = lease.submit(Command.newBuilder().setPatchObject(patch), Published.parser())
                .getVersion();
        var bytes = new ArrayList<>(old.bytes());
        bytes.subList(offset, Math.min(bytes.size(), offset + (int) content.getSize()))
                .clear();
        bytes.addAll(offset, bytesOf(content));
        return new Expected(old.key(), version, bytes);
    }

    private static List<String> bytesOf(NewContent content) {
        return bytesOf(content.getStripe().getId(), 0, content.getSize());
    }

    private static List<String> bytesOf(long stripe, long offset, long length) {
        return LongStream.range(offset, offset + length)
                .mapToObj(at -> stripe + "@" + at)
                .toList();
    }

    private long publish(PublishObject.Builder object) throws IOException {
        return lease.submit(Command.newBuilder().setPublishObject(object), Published.parser())
                .getVersion();
    }

    private long put(Map<String, String> attributes) throws IOException {
        return publish(test.publishing("k").putAllAttributes(attributes).setWritten(large(lease, 1)));
    }

    private static KeyDeletion.Builder removal(long version) {
        return KeyDeletion.newBuilder().setKey("k").setVersion(version);
    }

    @Test
    void aSlotIsReusedOnlyIfItsVersionGoesAway() throws IOException {
        long stripe = test.claimNew(lease).getId();
        test.put(lease, "k", small(lease, stripe, 0, 100));
        test.setOnBucket("versioning", "Enabled");
        assertRefused(Refusal.SLOT_TAKEN, () -> test.put(lease, "k", small(lease, stripe, 0, 100)));
        test.put(lease, "k", small(lease, stripe, 8192, 100));

        test.setOnBucket("versioning", "Suspended");
        assertRefused(Refusal.SLOT_TAKEN, () -> test.put(lease, "k", small(lease, stripe, 8192, 100)));
        test.put(lease, "k", small(lease, stripe, 0, 90));
        assertThat(test.versions()).extracting(ObjectRecord::getSize).containsExactly(90L, 100L);
    }

    @Test
    void aRetentionBindsUntilItsDateAndALegalHoldBeyond() throws IOException {
        test.setOnBucket("versioning", "Enabled");
        String past = "2001-01-01T00:00:00Z";
        long running = put(Map.of("retention-mode", "COMPLIANCE", "retain-until", "2200-01-01T00:00:00Z"));
        long held = put(Map.of("retention-mode", "COMPLIANCE", "retain-until", past, "legal-hold", "ON"));
        long over = put(Map.of("retention-mode", "COMPLIANCE", "retain-until", past));

        assertThat(test.delete(removal(running).setBypassGovernance(true)).getOutcome())
                .isEqualTo(Outcome.LOCKED);
        assertThat(test.delete(removal(held).setBypassGovernance(true)).getOutcome())
                .isEqualTo(Outcome.LOCKED);
        assertThat(test.delete(removal(over)).getOutcome()).isEqualTo(Outcome.DONE);
        var unlock = UpdateObject.newBuilder()
                .setBucket(test.bucket)
                .setKey("k")
                .setEdit(AttributeEdit.newBuilder().addRemove("retain-until"));
        assertRefused(
                Refusal.RETENTION_WEAKENED,
                () -> test.catalog.submit(Command.newBuilder().setUpdateObject(unlock.setVersion(running))));
        test.catalog.submit(Command.newBuilder().setUpdateObject(unlock.setVersion(held)));
        assertThat(test.versions()).extracting(ObjectRecord::getVersion).containsExactly(held, running);
    }

    @Test
    void whatLifecycleDecidedIsVoidOnceTheVersionsHaveChanged() throws IOException {
        test.setOnBucket("versioning", "Enabled");
        long oldest = put(Map.of());
        long middle = put(Map.of());
        long newest = put(Map.of());
        List<ObjectRecord> seen = test.versions();
        long bucketRevision = test.lookup("k").getBucket().getRevision();

        test.delete(removal(newest));
        put(Map.of());
        test.delete(KeyDeletion.newBuilder().setKey("k"));
        for (KeyDeletion.Builder stale : List.of(
                KeyDeletion.newBuilder()
                        .setKey("k")
                        .setIfRevision(seen.getFirst().getRevision()),
                removal(middle).setIfRevision(seen.get(1).getRevision()),
                removal(oldest).setIfNewerVersions(4),
                removal(test.versions().getFirst().getVersion()).setIfOnlyVersion(true))) {
            assertThat(test.delete(stale).getOutcome()).isEqualTo(Outcome.CONDITION_FAILED);
        }
        test.setOnBucket("lifecycle", "other rules");
        var underOldRules = DeleteObjects.newBuilder()
                .setBucket(test.bucket)
                .setIfBucketRevision(bucketRevision)
                .addDeletions(removal(oldest));
        assertRefused(
                Refusal.CHANGED, () -> test.catalog.submit(Command.newBuilder().setDeleteObjects(underOldRules)));
        assertThat(test.versions()).hasSize(4);

        test.delete(removal(oldest).setIfRevision(seen.getLast().getRevision()).setIfNewerVersions(3));
        assertThat(test.versions()).hasSize(3);
    }
}
