package io.rackweave.server.objects;

import io.rackweave.config.NodeId;
import io.rackweave.config.StorageClass;
import io.rackweave.metadata.Lease;
import io.rackweave.metadata.RefusedException;
import io.rackweave.metadata.proto.ChangeClass;
import io.rackweave.metadata.proto.Command;
import io.rackweave.metadata.proto.ContentName;
import io.rackweave.metadata.proto.FoundObject;
import io.rackweave.metadata.proto.LookupObject;
import io.rackweave.metadata.proto.ObjectRecord;
import io.rackweave.metadata.proto.Query;
import io.rackweave.metadata.proto.Refusal;
import io.rackweave.s3.store.Bucket;
import io.rackweave.s3.store.ClassChange;
import io.rackweave.server.proto.TransitionDone;
import io.rackweave.server.proto.TransitionOrder;
import io.rackweave.stripes.ClusterHealth;
import io.rackweave.stripes.SideBySide;
import io.rackweave.transport.Method;
import io.rackweave.transport.Parcel;
import io.rackweave.transport.Purpose;
import io.rackweave.transport.Transport;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.random.RandomGenerator;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Moves versions to the classes that lifecycle rules want them in. */
public record Transitions(ContentReader reader, ContentWriter writer) {
    /** Carries out one order. A version that has changed since is left alone. */
    @FunctionalInterface
    public interface Runner {
        void run(TransitionOrder order) throws IOException;
    }

    private static final Logger LOG = LoggerFactory.getLogger(Transitions.class);
    private static final Method<TransitionOrder, TransitionDone> TRANSITION =
            new Method<>("objects.transition", TransitionOrder.parser(), TransitionDone.parser());
    private static final int AT_ONCE = 4;

    /** Enough for the largest object. A worker that dies is noticed far sooner. */
    private static final Duration PATIENCE = Duration.ofDays(2);

    /** Serves orders, and returns a runner that hands each to another node: the leader applies the rules, and should move no bytes. */
    public Runner shareOver(Transport transport, ClusterHealth health, RandomGenerator random) {
        transport.serve(TRANSITION, (_, order) -> {
            run(order.message());
            return Parcel.of(TransitionDone.getDefaultInstance());
        });
        return order -> {
            NodeId worker = health.anotherWorker(random);
            health.awaitWhileUp(
                            List.of(worker),
                            transport.call(worker, TRANSITION, Purpose.REWRITE, Parcel.of(order), PATIENCE))
                    .close();
        };
    }

    /** One object that cannot be moved must not hold up the others. The next pass tries it again. */
    static void runAll(Bucket bucket, List<ClassChange> changes, Runner runner) {
        Map<ClassChange, IOException> failed = StoreFailures.translated(() -> SideBySide.forEach(
                changes,
                AT_ONCE,
                change -> runner.run(TransitionOrder.newBuilder()
                        .setBucket(bucket.name())
                        .setBucketRevision(bucket.revision())
                        .setKey(change.key())
                        .setVersion(VersionIds.number(change.versionId()))
                        .setRevision(change.revision())
                        .setStorageClass(change.storageClass())
                        .build())));
        failed.values().stream()
                .findFirst()
                .ifPresent(cause -> LOG.warn(
                        "{} objects of bucket {} could not change their storage class: {}",
                        failed.size(),
                        bucket.name(),
                        cause.getMessage()));
    }

    void run(TransitionOrder order) throws IOException {
        StorageClass target = writer.liveConfig()
                .recent()
                .storageClass(order.getStorageClass())
                .orElseThrow(() -> new IOException("there is no storage class " + order.getStorageClass()));
        if (!writer.stripes().isFullWidth(target)) {
            throw new IOException("too few nodes are up for class " + target.name());
        }
        var lookup = LookupObject.newBuilder()
                .setBucket(order.getBucket())
                .setKey(order.getKey())
                .setVersion(order.getVersion());
        try (Lease lease = reader.catalog().lease()) {
            FoundObject found =
                    reader.catalog().query(Query.newBuilder().setLookupObject(lookup), FoundObject.parser());
            ObjectRecord object = found.getObject();
            if (object.getRevision() != order.getRevision()
                    || found.getBucket().getRevision() != order.getBucketRevision()) {
                return;
            }
            ContentName draft =
                    new ContentMover(reader, writer, false).draft(lease, object.getContent(), object.getSize(), target);
            lease.submit(Command.newBuilder()
                    .setChangeClass(ChangeClass.newBuilder()
                            .setBucket(Records.name(Records.bucket(found.getBucket())))
                            .setKey(order.getKey())
                            .setVersion(order.getVersion())
                            .setIfRevision(order.getRevision())
                            .setIfBucketRevision(order.getBucketRevision())
                            .setStorageClass(target.name())
                            .setDraft(draft.getId())));
        } catch (RefusedException e) {
            if (e.refusal() != Refusal.CHANGED && e.refusal() != Refusal.NO_SUCH_BUCKET) {
                throw e;
            }
        }
    }
}
