package io.rackweave.server.browse;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import io.netty.handler.codec.http.HttpMethod;
import io.rackweave.s3.RootClient;
import io.rackweave.s3.RootClient.Target;
import io.rackweave.s3.protocol.Numbers;
import io.rackweave.s3.protocol.S3Response;
import io.rackweave.s3.protocol.WireBody;
import io.rackweave.s3.protocol.XmlParser;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Stores one stream of any length as an object: with one PUT, or in parts if it is longer than {@code partBytes}. */
public record Uploader(RootClient s3, long partBytes) {
    /** The version id is {@code null}, as text, in a bucket without versioning. */
    public record Stored(String key, long size, String etag, String versionId) {}

    public Stored put(Target object, String contentType, long length, WireBody body) {
        if (length > partBytes) {
            return putInParts(object, contentType, length, body);
        }
        var headers = Map.of("content-type", contentType, "content-length", Long.toString(length));
        S3Response answer = s3.send(HttpMethod.PUT, object, headers, body);
        return stored(object, length, answer.headers().get("etag"), answer);
    }

    private Stored putInParts(Target object, String contentType, long length, WireBody body) {
        S3Response created = s3.send(
                HttpMethod.POST, object.with("uploads", ""), Map.of("content-type", contentType), RootClient.NO_BODY);
        Target upload = object.with("uploadId", field(created, "InitiateMultipartUploadResult", "UploadId"));
        try (var parts = new Parts(body)) {
            long each = Math.max(partBytes, Math.ceilDiv(length, Numbers.MAX_PART_NUMBER));
            var list = new StringBuilder("<CompleteMultipartUpload>");
            for (int number = 1; (number - 1) * each < length; number++) {
                long bytes = Math.min(each, length - (number - 1) * each);
                S3Response part = s3.send(
                        HttpMethod.PUT,
                        upload.with("partNumber", Integer.toString(number)),
                        Map.of("content-length", Long.toString(bytes)),
                        parts.first(bytes));
                list.append("<Part><PartNumber>%d</PartNumber><ETag>%s</ETag></Part>"
                        .formatted(number, part.headers().get("etag")));
            }
            S3Response completed = s3.send(HttpMethod.POST, upload, list + "</CompleteMultipartUpload>");
            return stored(object, length, field(completed, "CompleteMultipartUploadResult", "ETag"), completed);
        } catch (RuntimeException failure) {
            abort(upload, failure);
            throw failure;
        }
    }

    private void abort(Target upload, RuntimeException cause) {
        try {
            s3.send(HttpMethod.DELETE, upload).close();
        } catch (RuntimeException e) {
            cause.addSuppressed(e);
        }
    }

    private static String field(S3Response answer, String root, String name) {
        return XmlParser.parse(ByteBufUtil.getBytes(answer.content()), root)
                .require(name)
                .text();
    }

    private static Stored stored(Target object, long length, String etag, S3Response answer) {
        return new Stored(
                object.key(), length, etag.replace("\"", ""), answer.headers().get("x-amz-version-id", "null"));
    }

    /** Cuts a body into consecutive ones. */
    private static final class Parts implements AutoCloseable {
        private final WireBody whole;
        private @Nullable ByteBuf rest;
        private long left;

        Parts(WireBody whole) {
            this.whole = whole;
        }

        /** The first bytes of what is still unread. */
        WireBody first(long bytes) {
            left = bytes;
            return this::next;
        }

        private @Nullable ByteBuf next() {
            if (left == 0) return null;
            ByteBuf buffer = rest != null ? rest : whole.next();
            if (buffer == null) return null;
            rest = buffer.readableBytes() > left ? buffer : null;
            ByteBuf taken = rest == null ? buffer : buffer.readRetainedSlice((int) left);
            left -= taken.readableBytes();
            return taken;
        }

        @Override
        public void close() {
            if (rest != null) rest.release();
        }
    }
}
