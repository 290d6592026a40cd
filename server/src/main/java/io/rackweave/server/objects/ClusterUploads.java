package io.rackweave.server.objects;

import static io.rackweave.server.objects.StoreFailures.translated;

import io.rackweave.metadata.Catalog;
import io.rackweave.metadata.Lease;
import io.rackweave.metadata.Levels;
import io.rackweave.metadata.RefusedException;
import io.rackweave.metadata.proto.Command;
import io.rackweave.metadata.proto.Count;
import io.rackweave.metadata.proto.CreateUpload;
import io.rackweave.metadata.proto.JoinParts;
import io.rackweave.metadata.proto.JoinedParts;
import io.rackweave.metadata.proto.KeyPage;
import io.rackweave.metadata.proto.ListKeys;
import io.rackweave.metadata.proto.ListParts;
import io.rackweave.metadata.proto.Nothing;
import io.rackweave.metadata.proto.PartName;
import io.rackweave.metadata.proto.PartRecords;
import io.rackweave.metadata.proto.PublishPart;
import io.rackweave.metadata.proto.Published;
import io.rackweave.metadata.proto.Query;
import io.rackweave.metadata.proto.Refusal;
import io.rackweave.metadata.proto.UploadName;
import io.rackweave.metadata.proto.UploadRecord;
import io.rackweave.s3.store.Bucket;
import io.rackweave.s3.store.Completion;
import io.rackweave.s3.store.ContentKey;
import io.rackweave.s3.store.ListQuery;
import io.rackweave.s3.store.NewObject;
import io.rackweave.s3.store.ObjectInfo;
import io.rackweave.s3.store.Page;
import io.rackweave.s3.store.Payload;
import io.rackweave.s3.store.Upload;
import io.rackweave.s3.store.UploadStore;
import io.rackweave.s3.store.UploadedPart;
import io.rackweave.s3.store.WriteCondition;
import java.io.IOException;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Multipart uploads. Each part is written like an object, and completing one moves no bytes. */
public record ClusterUploads(Catalog catalog, ContentWriter writer) implements UploadStore {
    private static final int ID_DIGITS = 16;

    /** A part has an extent for each of its stripes, and a full stripe holds at least this much. */
    private static final long BYTES_PER_EXTENT = 32 << 20;

    private static final int EXTENTS_PER_COMMAND = 100;
    private static final int MAX_JOIN_ATTEMPTS = 3;

    @Override
    public Upload create(Bucket bucket, NewObject object) {
        var create = CreateUpload.newBuilder()
                .setBucket(Records.name(bucket))
                .setUpload(UploadRecord.newBuilder()
                        .setKey(object.key())
                        .setStorageClass(writer.storageClass(bucket, object).name())
                        .putAllAttributes(object.attributes()));
        return upload(
                translated(() -> catalog.submit(Command.newBuilder().setCreateUpload(create), UploadRecord.parser())));
    }

    @Override
    public void requireKey(ContentKey key) {
        translated(() -> writer.ciphers().resolve(key));
    }

    @Override
    public Upload get(Bucket bucket, String key, String uploadId) {
        return upload(translated(
                () -> catalog.query(Query.newBuilder().setUpload(name(bucket, key, uploadId)), UploadRecord.parser())));
    }

    @Override
    public UploadedPart putPart(Bucket bucket, Upload upload, int number, Payload payload) {
        new Quotas(catalog)
                .requireRoom(
                        bucket,
                        payload.length(),
                        () -> parts(bucket, upload, number - 1, 1).stream()
                                .filter(part -> part.number() == number)
                                .mapToLong(UploadedPart::size)
                                .sum());
        var publish = PublishPart.newBuilder()
                .setUpload(name(bucket, upload.key(), upload.id()))
                .setNumber(number);
        Published published = translated(() -> writer.write(
                writer.storageClass(upload.storageClass()),
                payload,
                null,
                content -> Command.newBuilder()
                        .setPublishPart(publish.setContent(content)
                                .setEtag(payload.etag())
                                .putAllAttributes(payload.attributes()))));
        return new UploadedPart(
                number,
                payload.length(),
                payload.etag(),
                Instant.ofEpochMilli(published.getModifiedMillis()),
                payload.attributes(),
                published.getRevision());
    }

    @Override
    public List<UploadedPart> parts(Bucket bucket, Upload upload, int after, int limit) {
        var list = ListParts.newBuilder()
                .setUpload(name(bucket, upload.key(), upload.id()))
                .setAfter(after)
                .setLimit(limit);
        return translated(() -> catalog.query(Query.newBuilder().setListParts(list), PartRecords.parser()))
                .getPartsList()
                .stream()
                .map(part -> new UploadedPart(
                        part.getNumber(),
                        part.getSize(),
                        part.getEtag(),
                        Instant.ofEpochMilli(part.getModifiedMillis()),
                        part.getAttributesMap(),
                        part.getRevision()))
                .toList();
    }

    @Override
    public ObjectInfo complete(Bucket bucket, Upload upload, Completion completion, WriteCondition condition) {
        long size = completion.parts().stream().mapToLong(UploadedPart::size).sum();
        var publish = Records.publishing(bucket, upload.key(), upload.storageClass(), condition)
                .setEtag(completion.etag())
                .putAllAttributes(completion.attributes());
        List<List<PartName>> steps = steps(completion.parts());
        return translated(() -> {
            for (int attempt = 1; ; attempt++) {
                try (Lease lease = steps.size() == 1 ? catalog.briefLease() : catalog.lease()) {
                    publish.setJoined(joinAllButLast(lease, name(bucket, upload.key(), upload.id()), steps));
                    Published published =
                            lease.submit(Command.newBuilder().setPublishObject(publish), Published.parser());
                    return Records.info(publish, size, completion.parts().size(), published);
                } catch (RefusedException e) {
                    // A part was uploaded again between two steps. The next attempt shows whether it is a listed one.
                    if (e.refusal() != Refusal.CHANGED || steps.size() == 1 || attempt == MAX_JOIN_ATTEMPTS) {
                        throw e;
                    }
                }
            }
        });
    }

    /** The parts in groups that one command can join. Before level 3 there is only the one command. */
    private List<List<PartName>> steps(List<UploadedPart> parts) {
        boolean inSteps = catalog.level() >= Levels.SHARED_CONTENTS;
        var steps = new ArrayList<List<PartName>>();
        steps.add(new ArrayList<>());
        long extents = 0;
        for (UploadedPart part : parts) {
            if (inSteps && extents >= EXTENTS_PER_COMMAND) {
                steps.add(new ArrayList<>());
                extents = 0;
            }
            steps.getLast()
                    .add(PartName.newBuilder()
                            .setNumber(part.number())
                            .setRevision(part.revision())
                            .build());
            extents += 1 + part.size() / BYTES_PER_EXTENT;
        }
        return steps;
    }

    /** Returns the last step, which belongs in the command that publishes the object. */
    private static JoinedParts.Builder joinAllButLast(Lease lease, UploadName upload, List<List<PartName>> steps)
            throws IOException {
        var joined = JoinedParts.newBuilder().setId(lease.nextId()).setUpload(upload.getId());
        for (List<PartName> step : steps.subList(0, steps.size() - 1)) {
            var join = JoinParts.newBuilder()
                    .setUpload(upload)
                    .setJoined(joined.clone().addAllParts(step));
            joined.setIfReplacedParts(lease.submit(Command.newBuilder().setJoinParts(join), Count.parser())
                    .getValue());
        }
        return joined.addAllParts(steps.getLast());
    }

    @Override
    public void abort(Bucket bucket, Upload upload) {
        translated(() -> catalog.submit(
                Command.newBuilder().setAbortUpload(name(bucket, upload.key(), upload.id())), Nothing.parser()));
    }

    @Override
    public Page<Upload> list(Bucket bucket, ListQuery query, @Nullable String afterUploadId) {
        ListKeys.Builder listing = Records.listing(bucket, query);
        if (afterUploadId != null) {
            listing.setAfterId(number(afterUploadId));
        }
        KeyPage page = translated(() -> catalog.query(Query.newBuilder().setListUploads(listing), KeyPage.parser()));
        return Records.page(page, page.getUploadsList().stream().map(ClusterUploads::upload));
    }

    private static Upload upload(UploadRecord record) {
        return new Upload(
                record.getKey(),
                HexFormat.of().toHexDigits(record.getId()),
                Instant.ofEpochMilli(record.getStartedMillis()),
                record.getStorageClass(),
                record.getAttributesMap());
    }

    private static UploadName name(Bucket bucket, String key, String uploadId) {
        return UploadName.newBuilder()
                .setBucket(Records.name(bucket))
                .setKey(key)
                .setId(number(uploadId))
                .build();
    }

    /** 0, which no upload has, for text that is no upload id. */
    private static long number(String uploadId) {
        boolean wellFormed = uploadId.length() == ID_DIGITS && uploadId.chars().allMatch(HexFormat::isHexDigit);
        return wellFormed ? HexFormat.fromHexDigitsToLong(uploadId) : 0;
    }
}
