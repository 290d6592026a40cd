package io.rackweave.server.objects;

import io.rackweave.metadata.proto.ContentName;
import io.rackweave.metadata.proto.ContentParts;
import io.rackweave.metadata.proto.ContentRange;
import io.rackweave.metadata.proto.FoundObject;
import io.rackweave.metadata.proto.Located;
import io.rackweave.metadata.proto.Query;
import io.rackweave.s3.store.ByteSource;
import io.rackweave.s3.store.ContentKey;
import io.rackweave.s3.store.ObjectHandle;
import io.rackweave.s3.store.ObjectInfo;
import io.rackweave.s3.store.ObjectPart;
import io.rackweave.transport.Purpose;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** An object as one lookup found it. Its content's name fixes the bytes, so it holds nothing until it is read. */
record OpenObject(
        ContentReader reader,
        ObjectInfo info,
        FoundObject found,
        @Nullable ContentKey key) implements ObjectHandle {
    OpenObject(ContentReader reader, ObjectInfo info, FoundObject found) {
        this(reader, info, found, null);
    }

    @Override
    public ObjectHandle withKey(ContentKey given) {
        return new OpenObject(reader, info, found, given);
    }

    ContentName content() {
        return found.getObject().getContent();
    }

    @Override
    public List<ObjectPart> parts(int after, int limit) {
        var range = ContentRange.newBuilder()
                .setContent(content())
                .setFrom(after + 1L)
                .setTo(after + 1L + limit);
        return StoreFailures.translated(
                        () -> reader.catalog().query(Query.newBuilder().setContentParts(range), ContentParts.parser()))
                .getPartsList()
                .stream()
                .map(part ->
                        new ObjectPart(part.getNumber(), part.getOffset(), part.getSize(), part.getAttributesMap()))
                .toList();
    }

    @Override
    public ByteSource read(long offset, long length) {
        List<Located> known = found.hasSoleExtent() ? List.of(found.getSoleExtent()) : List.of();
        return new ContentStream(reader, content(), key, known, offset, length, Purpose.READ);
    }

    @Override
    public void close() {}
}
