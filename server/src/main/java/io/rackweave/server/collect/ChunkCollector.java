package io.rackweave.server.collect;

import io.rackweave.chunkstore.ChunkRef;
import io.rackweave.chunkstore.ChunkStore;
import io.rackweave.config.NodeId;
import io.rackweave.metadata.Catalog;
import io.rackweave.metadata.proto.Command;
import io.rackweave.metadata.proto.ForgetFiles;
import io.rackweave.metadata.proto.JudgeFiles;
import io.rackweave.metadata.proto.Query;
import io.rackweave.metadata.proto.StripeFile;
import io.rackweave.metadata.proto.Verdicts;
import java.io.IOException;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Deletes the chunk files of one node that the catalog has dropped or will never list. */
public final class ChunkCollector {
    private static final int PAGE = 2000;

    private final NodeId self;
    private final Catalog catalog;
    private final ChunkStore store;
    private @Nullable ChunkRef sweptTo;

    public ChunkCollector(NodeId self, Catalog catalog, ChunkStore store) {
        this.self = self;
        this.catalog = catalog;
        this.store = store;
    }

    /** Settles new files and dropped ones. It costs one small query while there are none. */
    public void collect() throws IOException {
        ChunkRef after = null;
        boolean more = true;
        while (more) {
            List<ChunkRef> page = store.unconfirmed(after, PAGE);
            more = settle(page) || page.size() == PAGE;
            after = page.isEmpty() ? after : page.getLast();
        }
    }

    /** Checks the next page of all files, for those that were dropped while their disk was away. */
    public void sweep() throws IOException {
        List<ChunkRef> page = store.chunks(sweptTo, PAGE);
        settle(page);
        sweptTo = page.size() == PAGE ? page.getLast() : null;
    }

    /** Says whether the catalog had dropped any, and so may have more. */
    private boolean settle(List<ChunkRef> files) throws IOException {
        var question = JudgeFiles.newBuilder().setNode(self.value());
        files.forEach(ref -> question.addFiles(
                StripeFile.newBuilder().setStripe(ref.stripe()).setFile(ref.file())));
        Verdicts verdicts = catalog.query(Query.newBuilder().setJudgeFiles(question), Verdicts.parser());
        if (verdicts.getDiscardCount() > 0) {
            store.delete(verdicts.getDiscardList());
        }
        if (verdicts.getDroppedCount() > 0) {
            store.delete(verdicts.getDroppedList());
        }
        // After the deletes: on a full disk this fails until they have made room.
        if (verdicts.getKeepCount() > 0) {
            store.confirm(verdicts.getKeepList());
        }
        if (verdicts.getDroppedCount() == 0) {
            return false;
        }
        catalog.submit(Command.newBuilder()
                .setForgetFiles(ForgetFiles.newBuilder().setNode(self.value()).addAllFiles(verdicts.getDroppedList())));
        return true;
    }
}
