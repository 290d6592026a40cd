package io.rackweave.s3.protocol;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.handler.codec.http.DefaultHttpHeaders;
import io.netty.handler.codec.http.HttpHeaders;
import io.rackweave.s3.store.ByteSource;
import io.rackweave.s3.store.ObjectInfo;
import org.jspecify.annotations.Nullable;

/** A status, headers and a body, which is either bytes in memory or a stream that closes with the response. */
public final class S3Response implements AutoCloseable {
    private static final byte[] EMPTY = {};

    private final int status;
    private final HttpHeaders headers = new DefaultHttpHeaders();
    private final byte[] bytes;
    private @Nullable ByteSource stream;

    private S3Response(int status, byte[] bytes) {
        this.status = status;
        this.bytes = bytes;
    }

    public static S3Response status(int status) {
        return new S3Response(status, EMPTY);
    }

    public static S3Response ok() {
        return status(200);
    }

    public static S3Response noContent() {
        return status(204);
    }

    public static S3Response xml(XmlWriter document) {
        return xml(200, document);
    }

    public static S3Response json(String text) {
        return new S3Response(200, text.getBytes(UTF_8)).header("Content-Type", "application/json");
    }

    public static S3Response xml(int status, XmlWriter document) {
        return new S3Response(status, document.finish()).header("Content-Type", "application/xml");
    }

    /** Sets a header, unless the value is null. */
    public S3Response header(String name, @Nullable Object value) {
        if (value != null) headers.set(name, value.toString());
        return this;
    }

    public S3Response etag(String etag) {
        return header("ETag", ETags.quote(etag));
    }

    /** Names the version in this header, unless the object was written without versioning. */
    public S3Response version(String name, String versionId) {
        return versionId.equals(ObjectInfo.NULL_VERSION) ? this : header(name, versionId);
    }

    public S3Response version(String versionId) {
        return version("x-amz-version-id", versionId);
    }

    public S3Response streaming(ByteSource source) {
        stream = source;
        return this;
    }

    public int statusCode() {
        return status;
    }

    public HttpHeaders headers() {
        return headers;
    }

    public ByteBuf content() {
        return Unpooled.wrappedBuffer(bytes);
    }

    public long contentLength() {
        return stream == null ? bytes.length : stream.length();
    }

    public @Nullable ByteSource stream() {
        return stream;
    }

    @Override
    public void close() {
        if (stream != null) stream.close();
    }
}
