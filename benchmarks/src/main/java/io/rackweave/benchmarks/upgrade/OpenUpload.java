package io.rackweave.benchmarks.upgrade;

import io.rackweave.testing.LeanRequest;
import io.rackweave.testing.LeanS3;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/** A multipart upload, and the bytes of its parts so far. */
final class OpenUpload {
    private final TrackedObject object;
    private final String target;
    private final List<String> etags = new ArrayList<>();
    private final ByteArrayOutputStream bytes = new ByteArrayOutputStream();

    OpenUpload(LeanS3 s3, TrackedObject object) throws IOException {
        this.object = object;
        LeanS3.Response created =
                LeanRequest.of("POST", object.path() + "?uploads").require(s3);
        target = object.path() + "?uploadId=" + created.elements("UploadId").getFirst();
    }

    void addPart(LeanS3 s3, byte[] part) throws IOException {
        etags.add(LeanRequest.put(nextPart(), part).require(s3).header("etag"));
        bytes.writeBytes(part);
    }

    void copyPart(LeanS3 s3, TrackedObject source) throws IOException {
        etags.add(LeanRequest.copy(source.path(), nextPart())
                .require(s3)
                .elements("ETag")
                .getFirst());
        bytes.writeBytes(source.bytes());
    }

    private String nextPart() {
        return target + "&partNumber=" + (etags.size() + 1);
    }

    TrackedObject complete(LeanS3 s3) throws IOException {
        object.write(s3, LeanRequest.complete(target, etags), Optional.of(bytes.toByteArray()));
        return object;
    }
}
