package io.rackweave.s3.fuzz;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import io.netty.buffer.Unpooled;
import io.netty.buffer.UnpooledByteBufAllocator;
import io.netty.channel.embedded.EmbeddedChannel;
import io.netty.handler.codec.http.HttpDecoderConfig;
import io.netty.handler.codec.http.HttpRequest;
import io.netty.handler.codec.http.HttpRequestDecoder;
import io.rackweave.s3.protocol.Peer;
import io.rackweave.s3.protocol.S3Error;
import io.rackweave.s3.protocol.S3Exception;
import io.rackweave.s3.protocol.S3Request;
import io.rackweave.s3.protocol.Site;
import io.rackweave.s3.protocol.WireBody;
import io.rackweave.s3.protocol.XmlParser;
import java.net.InetAddress;

/** A body that arrives in pieces of one size. Closing it fails if any is still unreleased. Text has a character a byte. */
final class Wire implements WireBody, AutoCloseable {
    private final UnpooledByteBufAllocator allocator = new UnpooledByteBufAllocator(true, true);
    private final byte[] bytes;
    private final int pieceBytes;
    private int at;

    Wire(String body, int pieceBytes) {
        this.bytes = body.getBytes(ISO_8859_1);
        this.pieceBytes = pieceBytes;
    }

    /** Small enough to cut through lines and delimiters, and different from one input to the next. */
    static int awkwardSize(String body) {
        return 1 + body.length() / 64 + body.length() % 7;
    }

    static S3Request request(String head) {
        var channel = new EmbeddedChannel(new HttpRequestDecoder(
                new HttpDecoderConfig().setMaxHeaderSize(16 << 10).setMaxInitialLineLength(16 << 10)));
        try {
            channel.writeInbound(Unpooled.wrappedBuffer(head.getBytes(ISO_8859_1)));
            if (!(channel.inboundMessages().peek() instanceof HttpRequest request)
                    || request.decoderResult().isFailure()) {
                throw S3Error.BAD_REQUEST.exception();
            }
            return S3Request.parse(request, new Peer(InetAddress.getLoopbackAddress(), false), Site.PLAIN);
        } finally {
            channel.finishAndReleaseAll();
        }
    }

    static String drain(WireBody body) {
        var text = new StringBuilder();
        for (ByteBuf piece = body.next(); piece != null; piece = body.next()) {
            assertThat(piece.isReadable()).isTrue();
            text.append(piece.toString(ISO_8859_1));
            piece.release();
        }
        return text.toString();
    }

    /** The code of an error, which must blame the client in a document that the client can parse. */
    static String refusal(S3Exception error) {
        assertThat(error.error().status()).isBetween(400, 499);
        return XmlParser.parse(ByteBufUtil.getBytes(error.toResponse("id").content()), "Error")
                .require("Code")
                .text();
    }

    @Override
    public ByteBuf next() {
        int size = Math.min(pieceBytes, bytes.length - at);
        at += size;
        return size == 0 ? null : allocator.heapBuffer(size).writeBytes(bytes, at - size, size);
    }

    @Override
    public void close() {
        assertThat(allocator.metric().usedHeapMemory() + allocator.metric().usedDirectMemory())
                .as("bytes in buffers never released")
                .isZero();
    }
}
