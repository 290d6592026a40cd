package io.rackweave.log.local;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.zip.CRC32C;

/** The input is taken as a record, as one whose checksum was mended, and as the payload of one that is then damaged. */
public final class LogRecordFuzzer {
    private static final int HEADER = LogRecords.HEADER_BYTES;

    private LogRecordFuzzer() {}

    public static boolean accepts(byte[] input) throws IOException {
        checkAsPayload(input);
        if (input.length >= HEADER) {
            var mended = ByteBuffer.wrap(input.clone());
            int length = Math.clamp(mended.getInt(HEADER - Integer.BYTES), 0, input.length - HEADER);
            var checksum = new CRC32C();
            checksum.update(input, Integer.BYTES, HEADER - Integer.BYTES + length);
            isRecord(mended.putInt(0, (int) checksum.getValue()).array());
        }
        return isRecord(input);
    }

    /** Only the very bytes that the writer would have written count as a record. */
    private static boolean isRecord(byte[] bytes) {
        LogRecords.Header header;
        try {
            header = LogRecords.check(ByteBuffer.wrap(bytes));
        } catch (IOException e) {
            assertThat(e).hasMessageContaining("newer release");
            return false;
        }
        if (header == null) return false;
        var payload = ByteBuffer.wrap(bytes, HEADER, header.length());
        assertThat(bytes)
                .startsWith(
                        LogRecords.header(header.id(), header.stripe(), payload).array());
        return true;
    }

    private static void checkAsPayload(byte[] payload) throws IOException {
        int choice = Arrays.hashCode(payload);
        var header = new LogRecords.Header(choice * 31L, ~choice, payload.length);
        byte[] record = ByteBuffer.allocate(HEADER + payload.length)
                .put(LogRecords.header(header.id(), header.stripe(), ByteBuffer.wrap(payload)))
                .put(payload)
                .array();
        assertThat(LogRecords.check(ByteBuffer.wrap(record))).isEqualTo(header);
        int bit = Math.floorMod(choice, 8 * record.length);
        assertThat(LogRecords.check(ByteBuffer.wrap(record, 0, bit / 8)))
                .as("a torn record")
                .isNull();
        record[bit / 8] ^= (byte) (1 << (bit % 8));
        assertThat(LogRecords.check(ByteBuffer.wrap(record)))
                .as("a flipped bit")
                .isNull();
    }
}
