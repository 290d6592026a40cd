package io.rackweave.chunkstore;

import io.rackweave.chunkstore.ChunkException.Reason;
import io.rackweave.chunkstore.proto.IndexEntry;
import java.io.IOException;
import java.nio.file.Path;

/** A chunk as its disk's index describes it. */
record StoredChunk(Disk disk, long file, IndexEntry entry) {
    ChunkRef ref() {
        return new ChunkRef(file, entry.getStripe(), entry.getIndex(), entry.getEpoch());
    }

    /** Whether the file holds exactly that chunk, with no update half applied. */
    boolean is(ChunkRef wanted) {
        return !entry.getApplying() && ref().equals(wanted);
    }

    long length() {
        return entry.getLength();
    }

    Path path() {
        return disk.directories().path(entry.getDirectory(), file);
    }

    SealedChunk sealed() {
        return new SealedChunk(disk.id(), entry.getLength(), entry.getChecksum());
    }

    FileAccess.OpenFile open(FileAccess.Mode mode) throws IOException {
        return disk.files().open(path(), mode);
    }

    void checkSize(FileAccess.OpenFile opened) throws IOException {
        long size = opened.size();
        if (size != ChunkFormat.fileBytes(length())) {
            throw corrupt("it has " + size + " bytes instead of " + ChunkFormat.fileBytes(length()));
        }
    }

    ChunkException corrupt(String why) {
        return new ChunkException(Reason.CORRUPT, ref() + " is damaged in " + path() + ": " + why);
    }
}
