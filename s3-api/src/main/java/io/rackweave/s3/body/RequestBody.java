package io.rackweave.s3.body;

import static java.util.Objects.requireNonNull;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import io.rackweave.s3.auth.Caller;
import io.rackweave.s3.checksum.ChecksumAlgorithm;
import io.rackweave.s3.protocol.Numbers;
import io.rackweave.s3.protocol.S3Error;
import io.rackweave.s3.protocol.S3Request;
import io.rackweave.s3.protocol.Utf8;
import io.rackweave.s3.protocol.WireBody;
import io.rackweave.s3.protocol.XmlElement;
import io.rackweave.s3.protocol.XmlParser;
import io.rackweave.s3.store.Payload;
import java.io.ByteArrayOutputStream;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/** The body of one request, to be read once: as an object's bytes or as a document. */
public final class RequestBody implements AutoCloseable {
    /** S3's limit for one PUT, part or copy. */
    public static final long MAX_PAYLOAD_BYTES = 5L << 30;

    private final S3Request request;
    private final Caller caller;
    private final WireBody wire;
    private final DocumentBudget budget;
    private @Nullable HashedPayload opened;
    private int documentBytes;
    private byte @Nullable [] whole;
    private @Nullable XmlElement parsed;
    private String parsedRoot = "";

    public RequestBody(S3Request request, Caller caller, WireBody wire, DocumentBudget budget) {
        this.request = request;
        this.caller = caller;
        this.wire = wire;
        this.budget = budget;
    }

    /**
     * The bytes of an object or a part. Nothing is read until they are pulled.
     *
     * @param fallback the checksum to compute if the client sends none
     */
    public HashedPayload payload(@Nullable ChecksumAlgorithm fallback) {
        var framing = Framing.of(request);
        long length = declaredLength(framing);
        if (length == Payload.UNKNOWN_LENGTH) throw S3Error.MISSING_CONTENT_LENGTH.exception();
        if (length > MAX_PAYLOAD_BYTES) {
            throw S3Error.ENTITY_TOO_LARGE
                    .exception("One request carries at most 5 GiB. Use a multipart upload.")
                    .detail("ProposedSize", length)
                    .detail("MaxSizeAllowed", MAX_PAYLOAD_BYTES);
        }
        return open(framing, Claims.of(request, framing), fallback);
    }

    /** Like {@link #payload}, but a body in HTTP's chunks need not declare its length. */
    public HashedPayload payloadOfAnyLength(ChecksumAlgorithm fallback) {
        var framing = Framing.of(request);
        boolean undeclared =
                request.hasHeader("transfer-encoding") && declaredLength(framing) == Payload.UNKNOWN_LENGTH;
        return undeclared ? open(framing, Claims.of(request, framing), fallback) : payload(fallback);
    }

    public XmlElement document(String root) {
        return XmlParser.parse(readAll(Claims.of(request, Framing.of(request))), root);
    }

    /** Returns null if the body is empty. */
    public @Nullable XmlElement optionalDocument(String root) {
        // A policy may ask for it many times.
        if (!root.equals(parsedRoot)) {
            byte[] bytes = readAll(Claims.of(request, Framing.of(request)));
            parsed = bytes.length == 0 ? null : XmlParser.parse(bytes, root);
            parsedRoot = root;
        }
        return parsed;
    }

    /** A body of UTF-8 with a limit of its own. */
    public String text(int maxBytes, S3Error otherwise) {
        var framing = Framing.of(request);
        byte[] bytes = declaredLength(framing) > maxBytes ? null : readAll(Claims.of(request, framing));
        String text = bytes == null || bytes.length > maxBytes ? null : Utf8.decode(ByteBuffer.wrap(bytes));
        if (text == null)
            throw otherwise.exception("The body must be UTF-8, and at most " + (maxBytes >> 10) + " KiB.");
        return text;
    }

    /** For a request whose checksum headers describe an object, not this body. */
    public XmlElement documentIgnoringChecksumHeaders(String root) {
        return XmlParser.parse(readAll(Claims.digestsOf(request, Framing.of(request))), root);
    }

    /** Keeps the bytes, since a policy's condition may ask about a document before its operation does. */
    private byte[] readAll(Claims claims) {
        if (whole != null) return whole;
        var payload = open(Framing.of(request), claims, null);
        requireDocumentSize(declaredLength(Framing.of(request)));
        var bytes = new ByteArrayOutputStream();
        for (ByteBuf piece = payload.next(); piece != null; piece = payload.next()) {
            try {
                requireDocumentSize((long) documentBytes + piece.readableBytes());
                budget.take(piece.readableBytes());
                documentBytes += piece.readableBytes();
                bytes.writeBytes(ByteBufUtil.getBytes(piece));
            } finally {
                piece.release();
            }
        }
        byte[] document = bytes.toByteArray();
        int treeBytes = XmlParser.treeBytes(document);
        budget.take(treeBytes);
        documentBytes += treeBytes;
        whole = document;
        return document;
    }

    private static void requireDocumentSize(long size) {
        if (size > DocumentBudget.MAX_DOCUMENT_BYTES) throw S3Error.MAX_MESSAGE_LENGTH_EXCEEDED.exception();
    }

    private HashedPayload open(Framing framing, Claims claims, @Nullable ChecksumAlgorithm fallback) {
        opened = new HashedPayload(unframed(framing, claims), declaredLength(framing), claims, fallback);
        return opened;
    }

    private WireBody unframed(Framing framing, Claims claims) {
        if (!framing.isChunked()) return wire;
        var signatures = framing.hasSignedChunks() ? caller.chunkSignatures() : null;
        if (framing.hasSignedChunks() && signatures == null) {
            throw S3Error.INVALID_REQUEST.exception("Signed chunks need a request signed with SigV4.");
        }
        String trailer =
                claims.awaitsTrailer() ? requireNonNull(claims.algorithm()).header() : null;
        return new AwsChunkedBody(wire, signatures, trailer);
    }

    private long declaredLength(Framing framing) {
        String name = framing.isChunked() ? "x-amz-decoded-content-length" : "content-length";
        String value = request.header(name);
        return value == null ? Payload.UNKNOWN_LENGTH : Numbers.inRange(name, value, 0, Long.MAX_VALUE);
    }

    @Override
    public void close() {
        if (opened != null) opened.close();
        if (documentBytes > 0) budget.giveBack(documentBytes);
    }
}
