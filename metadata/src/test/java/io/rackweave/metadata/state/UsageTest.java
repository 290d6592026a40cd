package io.rackweave.metadata.state;

import static io.rackweave.metadata.state.TestCatalog.assertRefused;
import static io.rackweave.metadata.state.TestCatalog.large;
import static org.assertj.core.api.Assertions.assertThat;

import io.rackweave.metadata.proto.BucketUsage;
import io.rackweave.metadata.proto.Command;
import io.rackweave.metadata.proto.DeletionResult.Outcome;
import io.rackweave.metadata.proto.JoinedParts;
import io.rackweave.metadata.proto.KeyDeletion;
import io.rackweave.metadata.proto.NewContent;
import io.rackweave.metadata.proto.PartName;
import io.rackweave.metadata.proto.Refusal;
import io.rackweave.metadata.proto.UploadName;
import java.io.IOException;
import org.junit.jupiter.api.Test;

class UsageTest extends CatalogFixture {
    @Test
    void everyWayToGrowStopsAtTheQuota() throws IOException {
        test.setOnBucket("quota-bytes", "100");
        test.put(lease, "a", large(lease, 60));
        assertRefused(Refusal.QUOTA_EXCEEDED, () -> test.put(lease, "b", large(lease, 41)));
        assertRefused(Refusal.QUOTA_EXCEEDED, () -> test.copy(lease, "a", "b"));
        assertRefused(Refusal.QUOTA_EXCEEDED, () -> patch("a", 60, 41));
        assertRefused(Refusal.QUOTA_EXCEEDED, () -> putPart(createUpload(), 1, 41));

        test.put(lease, "a", large(lease, 90));
        patch("a", 50, 50);
        assertUsage(100, 1);
        test.setOnBucket("versioning", "Enabled");
        assertRefused(Refusal.QUOTA_EXCEEDED, () -> patch("a", 0, 1));
    }

    @Test
    void aBucketOverItsQuotaCanStillShrink() throws IOException {
        test.put(lease, "a", large(lease, 60));
        test.put(lease, "b", large(lease, 60));
        test.setOnBucket("quota-bytes", "10");
        test.setOnBucket("quota-objects", "1");
        test.put(lease, "a", large(lease, 50));
        assertRefused(
                Refusal.QUOTA_EXCEEDED,
                () -> test.put(
                        lease,
                        "empty",
                        NewContent.newBuilder().setId(lease.nextId()).build()));

        test.setOnBucket("versioning", "Enabled");
        assertThat(test.delete(KeyDeletion.newBuilder().setKey("b")).getOutcome())
                .isEqualTo(Outcome.DONE);
        assertUsage(110, 2);
        test.delete(KeyDeletion.newBuilder().setKey("b").setVersion(0));
        assertUsage(50, 1);
    }

    @Test
    void partsCountOnceFromTheirArrivalUntilTheirUploadEnds() throws IOException {
        test.setOnBucket("quota-bytes", "100");
        UploadName aborted = createUpload();
        putPart(aborted, 1, 100);
        test.catalog.submit(Command.newBuilder().setAbortUpload(aborted));
        assertUsage(0, 0);

        UploadName upload = createUpload();
        putPart(upload, 1, 60);
        long revision = putPart(upload, 1, 70);
        putPart(upload, 2, 30);
        assertUsage(100, 0);
        var joined = JoinedParts.newBuilder()
                .setId(lease.nextId())
                .setUpload(upload.getId())
                .addParts(PartName.newBuilder().setNumber(1).setRevision(revision));
        var complete =
                Command.newBuilder().setPublishObject(test.publishing("k").setJoined(joined));
        test.setOnBucket("quota-objects", "0");
        assertRefused(Refusal.QUOTA_EXCEEDED, () -> lease.submit(complete));
        test.setOnBucket("quota-objects", "1");
        lease.submit(complete);
        assertUsage(70, 1);
    }

    private void assertUsage(long bytes, long objects) throws IOException {
        assertThat(test.usage())
                .isEqualTo(BucketUsage.newBuilder()
                        .setBytes(bytes)
                        .setObjects(objects)
                        .build());
    }

    private void patch(String key, long offset, long length) throws IOException {
        test.patch(lease, key, offset, large(lease, length));
    }

    private UploadName createUpload() throws IOException {
        return test.createUpload("k");
    }

    private long putPart(UploadName upload, int number, long size) throws IOException {
        return test.putPart(lease, upload, number, size).getRevision();
    }
}
