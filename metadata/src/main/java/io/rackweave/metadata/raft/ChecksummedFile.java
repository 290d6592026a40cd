package io.rackweave.metadata.raft;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;
import java.util.zip.CRC32C;

/** A small file that ends with the CRC32C of its content, and is replaced by rename. */
final class ChecksummedFile {
    private ChecksummedFile() {}

    static void write(Path file, byte[] content) throws IOException {
        var bytes = ByteBuffer.allocate(content.length + Integer.BYTES)
                .put(content)
                .putInt(checksum(content, content.length));
        DurableFiles.replace(file, bytes.array());
    }

    /** Nothing if it is damaged. */
    static Optional<ByteBuffer> read(Path file) throws IOException {
        byte[] bytes = Files.readAllBytes(file);
        int length = bytes.length - Integer.BYTES;
        return length > 0 && ByteBuffer.wrap(bytes).getInt(length) == checksum(bytes, length)
                ? Optional.of(ByteBuffer.wrap(bytes, 0, length))
                : Optional.empty();
    }

    private static int checksum(byte[] bytes, int length) {
        var crc = new CRC32C();
        crc.update(bytes, 0, length);
        return (int) crc.getValue();
    }
}
