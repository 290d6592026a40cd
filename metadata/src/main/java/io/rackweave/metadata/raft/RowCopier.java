package io.rackweave.metadata.raft;

import com.google.protobuf.ByteString;
import com.google.protobuf.InvalidProtocolBufferException;
import io.rackweave.metadata.proto.BackupPage;
import io.rackweave.metadata.proto.BackupRow;
import java.io.IOException;

/** A logic that knows nothing of what rows mean. A query is a key and gives the page from there; a command is a page. */
final class RowCopier implements StateLogic {
    /** Pages share a connection with pings. */
    private static final int PAGE_BYTES = 128 << 10;
    /** Every key starts with a letter or a sign. */
    private static final byte[] END = {(byte) 0xff};

    /** The page has neither origin nor node. */
    static BackupPage page(RocksState state, ByteString from) throws IOException {
        try {
            return BackupPage.parseFrom(state.query(from).resultOrThrow());
        } catch (StorageException e) {
            throw new IOException(e.getMessage(), e);
        }
    }

    @Override
    public ByteString query(ByteString from, KeyValueView state) {
        var page = BackupPage.newBuilder();
        try (Cursor cursor = state.scan(from.toByteArray(), END)) {
            for (int bytes = 0; cursor.valid() && bytes < PAGE_BYTES; cursor.next()) {
                BackupRow row = BackupRow.newBuilder()
                        .setKey(ByteString.copyFrom(cursor.key()))
                        .setValue(ByteString.copyFrom(cursor.value()))
                        .build();
                page.addRows(row);
                bytes += row.getSerializedSize();
            }
            if (cursor.valid()) {
                page.getNextBuilder().setFrom(ByteString.copyFrom(cursor.key()));
            }
        }
        return page.build().toByteString();
    }

    @Override
    public ByteString apply(ByteString page, long nowMillis, Transaction state) {
        try {
            for (BackupRow row : BackupPage.parseFrom(page).getRowsList()) {
                state.put(row.getKey().toByteArray(), row.getValue().toByteArray());
            }
            return ByteString.EMPTY;
        } catch (InvalidProtocolBufferException e) {
            throw new IllegalArgumentException("not a page of a backup", e);
        }
    }
}
