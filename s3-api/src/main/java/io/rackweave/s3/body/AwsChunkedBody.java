package io.rackweave.s3.body;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.util.Objects.requireNonNull;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.rackweave.s3.auth.ChunkSignatures;
import io.rackweave.s3.checksum.ChecksumAlgorithm;
import io.rackweave.s3.checksum.Hasher;
import io.rackweave.s3.protocol.S3Error;
import io.rackweave.s3.protocol.S3Exception;
import io.rackweave.s3.protocol.WireBody;
import java.util.HexFormat;
import org.jspecify.annotations.Nullable;

/**
 * Strips aws-chunked framing without copying. A chunk may be of any size, so its bytes are passed on before its
 * signature is checked; the end is reported only after every signature has been.
 */
final class AwsChunkedBody implements WireBody, AutoCloseable {
    private static final String SIGNATURE_LABEL = ";chunk-signature=";
    private static final String TRAILER_SIGNATURE = "x-amz-trailer-signature";
    private static final int MAX_LINE = 256;
    private static final int MAX_TRAILER_LINES = 8;

    private final WireBody wire;
    private final @Nullable ChunkSignatures signatures;
    private final @Nullable String trailerName;

    private ByteBuf input = Unpooled.EMPTY_BUFFER;
    private boolean inChunk;
    private long leftInChunk;
    private String chunkSignature = "";
    private @Nullable Hasher chunkHash;
    private @Nullable String trailerValue;

    /**
     * Reads from the wire only when asked.
     *
     * @param signatures null if the chunks are not signed
     * @param trailerName the one trailer that must follow, or null for none
     */
    AwsChunkedBody(WireBody wire, @Nullable ChunkSignatures signatures, @Nullable String trailerName) {
        this.wire = wire;
        this.signatures = signatures;
        this.trailerName = trailerName;
    }

    @Override
    public @Nullable ByteBuf next() {
        if (leftInChunk == 0) {
            if (inChunk) {
                if (!requireLine().isEmpty()) throw malformed("A chunk is longer than it says.");
                verifyChunk();
            }
            startChunk();
            if (leftInChunk == 0) {
                verifyChunk();
                readTrailer();
                return null;
            }
        }
        if (!fill()) throw S3Error.INCOMPLETE_BODY.exception();
        ByteBuf piece = input.readRetainedSlice((int) Math.min(leftInChunk, input.readableBytes()));
        leftInChunk -= piece.readableBytes();
        if (chunkHash != null) chunkHash.update(piece);
        return piece;
    }

    /** The declared trailer's value, once the end has been reported. */
    String trailerValue() {
        return requireNonNull(trailerValue);
    }

    private void startChunk() {
        String line = requireLine();
        int semicolon = line.indexOf(';');
        String size = semicolon < 0 ? line : line.substring(0, semicolon);
        if (size.isEmpty() || size.length() > 16 || !size.chars().allMatch(HexFormat::isHexDigit)) {
            throw malformed("A chunk does not start with its size in hex.");
        }
        leftInChunk = HexFormat.fromHexDigitsToLong(size);
        if (leftInChunk < 0) throw malformed("A chunk is too large.");
        inChunk = true;
        if (signatures == null) return;
        if (!line.startsWith(SIGNATURE_LABEL, semicolon)) throw malformed("A chunk lacks its signature.");
        chunkSignature = line.substring(semicolon + SIGNATURE_LABEL.length());
        chunkHash = ChecksumAlgorithm.SHA256.newHasher();
    }

    private void verifyChunk() {
        if (signatures != null) signatures.verifyChunk(requireNonNull(chunkHash).finish(), chunkSignature);
    }

    /** Clients differ in where they put empty lines, so those are skipped up to the end of the body. */
    private void readTrailer() {
        String signature = null;
        int lines = 0;
        for (String line = readLine(); line != null; line = readLine()) {
            if (++lines > MAX_TRAILER_LINES) throw S3Error.MALFORMED_TRAILER.exception();
            if (line.isEmpty()) continue;
            int colon = line.indexOf(':');
            String name = line.substring(0, Math.max(colon, 0)).strip();
            String value = line.substring(colon + 1).strip();
            if (trailerValue == null && name.equalsIgnoreCase(trailerName)) trailerValue = value;
            else if (signature == null && name.equalsIgnoreCase(TRAILER_SIGNATURE)) signature = value;
            else throw S3Error.MALFORMED_TRAILER.exception();
        }
        if (trailerName == null) return;
        if (trailerValue == null) throw S3Error.MALFORMED_TRAILER.exception();
        if (signatures == null) return;
        if (signature == null) throw S3Error.MALFORMED_TRAILER.exception("The trailer lacks its signature.");
        byte[] signed = (trailerName + ":" + trailerValue + "\n").getBytes(ISO_8859_1);
        signatures.verifyTrailer(ChecksumAlgorithm.SHA256.hash(signed), signature);
    }

    private String requireLine() {
        String line = readLine();
        if (line == null) throw S3Error.INCOMPLETE_BODY.exception();
        return line;
    }

    /** A line without its LF or CRLF, or null if the body ends where one would start. */
    private @Nullable String readLine() {
        var line = new StringBuilder(96);
        while (fill()) {
            char c = (char) input.readUnsignedByte();
            if (c == '\n') {
                if (!line.isEmpty() && line.charAt(line.length() - 1) == '\r') line.setLength(line.length() - 1);
                return line.toString();
            }
            if (line.length() == MAX_LINE) throw malformed("A line of the aws-chunked framing is too long.");
            line.append(c);
        }
        if (line.isEmpty()) return null;
        throw S3Error.INCOMPLETE_BODY.exception();
    }

    private boolean fill() {
        if (input.isReadable()) return true;
        close();
        ByteBuf next = wire.next();
        if (next != null) input = next;
        return next != null;
    }

    private static S3Exception malformed(String message) {
        return S3Error.INCOMPLETE_BODY.exception(message);
    }

    @Override
    public void close() {
        input.release();
        input = Unpooled.EMPTY_BUFFER;
    }
}
