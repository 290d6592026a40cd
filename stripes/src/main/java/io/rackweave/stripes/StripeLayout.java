package io.rackweave.stripes;

import io.rackweave.metadata.proto.Stripe;

/**
 * Where a stripe's bytes lie in its chunks. Rows of {@code dataChunks} cells follow each other, and the last row's
 * cells shrink so that fewer than {@code dataChunks} bytes are padding.
 */
public record StripeLayout(int dataChunks, int cellBytes, long dataBytes) {
    public static StripeLayout of(Stripe stripe) {
        return new StripeLayout(stripe.getCode().getData(), stripe.getCellBytes(), stripe.getDataBytes());
    }

    /** The data bytes of a full row. */
    public long rowBytes() {
        return (long) dataChunks * cellBytes;
    }

    public int rows() {
        return Math.toIntExact(Math.ceilDiv(dataBytes, rowBytes()));
    }

    public int rowAt(long offset) {
        return Math.toIntExact(offset / rowBytes());
    }

    /** The offset in the stripe of a row's first byte. */
    public long rowStart(int row) {
        return row * rowBytes();
    }

    /** The data bytes of a row, without padding. */
    public long bytesIn(int row) {
        return Math.min(rowBytes(), dataBytes - rowStart(row));
    }

    /** The size of each cell of a row. */
    public int cellBytesIn(int row) {
        return (int) Math.ceilDiv(bytesIn(row), dataChunks);
    }

    /** The offset in every chunk of its cell of a row. */
    public long chunkOffsetOf(int row) {
        return (long) row * cellBytes;
    }

    public long chunkBytes() {
        return Math.ceilDiv(dataBytes, dataChunks);
    }
}
