package io.rackweave.server.restore;

import io.rackweave.chunkstore.ChunkException;
import io.rackweave.chunkstore.ChunkRef;
import io.rackweave.chunkstore.ChunkStore;
import io.rackweave.chunkstore.SealedChunk;
import io.rackweave.metadata.state.LeaseIds;
import io.rackweave.server.proto.DescribeChunk;
import io.rackweave.server.proto.FindNewerChunks;
import io.rackweave.server.proto.FoundChunk;
import io.rackweave.server.proto.FoundChunks;
import io.rackweave.transport.Method;
import io.rackweave.transport.Parcel;
import io.rackweave.transport.Transport;
import java.util.List;
import java.util.stream.Stream;

/** Tells the leader which chunks this node has, whatever the catalog thinks. */
public record ChunkSurvey(ChunkStore store) {
    static final Method<FindNewerChunks, FoundChunks> NEWER =
            new Method<>("restore.newer", FindNewerChunks.parser(), FoundChunks.parser());
    static final Method<DescribeChunk, FoundChunks> DESCRIBE =
            new Method<>("restore.describe", DescribeChunk.parser(), FoundChunks.parser());

    private static final int PAGE = 2000;

    public void serveOn(Transport transport) {
        transport.serve(NEWER, (_, search) -> Parcel.of(newer(search.message())));
        transport.serve(
                DESCRIBE,
                (_, name) -> Parcel.of(
                        describe(store.find(name.message().getFile()).stream()).build()));
    }

    private FoundChunks newer(FindNewerChunks search) throws ChunkException {
        List<ChunkRef> page = store.chunks(new ChunkRef(search.getAfterFile(), 0, 0, 0), PAGE);
        return describe(page.stream()
                        .filter(ref -> Math.max(LeaseIds.leaseOf(ref.file()), LeaseIds.leaseOf(ref.epoch()))
                                >= search.getFirstLease()))
                .setThroughFile(page.size() == PAGE ? page.getLast().file() : 0)
                .build();
    }

    private FoundChunks.Builder describe(Stream<ChunkRef> refs) {
        var found = FoundChunks.newBuilder();
        for (ChunkRef ref : refs.toList()) {
            try {
                SealedChunk sealed = store.stat(ref);
                found.addChunks(FoundChunk.newBuilder()
                        .setFile(ref.file())
                        .setStripe(ref.stripe())
                        .setIndex(ref.index())
                        .setEpoch(ref.epoch())
                        .setDisk(sealed.disk())
                        .setChecksum(sealed.checksum()));
            } catch (ChunkException _) {
                // A file that is damaged or has just changed is of no use to the caller.
            }
        }
        return found;
    }
}
