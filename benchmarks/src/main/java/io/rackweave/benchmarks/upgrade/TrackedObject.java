package io.rackweave.benchmarks.upgrade;

import io.rackweave.testing.LeanRequest;
import io.rackweave.testing.LeanS3;
import java.io.IOException;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;

/**
 * One key, and the bytes that it and its versions must have. A wrong answer throws {@link IllegalStateException}, and
 * one that a restart can excuse throws {@link IOException}. One thread at a time may use it.
 */
final class TrackedObject {
    private final String path;
    private final Map<String, String> encryption;
    private final Map<String, byte[]> versions = new LinkedHashMap<>();

    /** What a read may find, where nothing means no object. A write that got no answer leaves two. */
    private List<Optional<byte[]>> allowed = List.of(Optional.empty());

    /** @param encryption the headers that ask for it, if any */
    TrackedObject(String path, Map<String, String> encryption) {
        this.path = path;
        this.encryption = encryption;
    }

    String path() {
        return path;
    }

    /** A write without an answer may still take effect at any time, so the key must not be written again. */
    boolean isInDoubt() {
        return allowed.size() > 1;
    }

    boolean exists() {
        return !isInDoubt() && allowed.getFirst().isPresent();
    }

    byte[] bytes() {
        return allowed.getFirst().orElseThrow();
    }

    /** A key beside this one with the same encryption, and no object yet. */
    TrackedObject sibling(String suffix) {
        return new TrackedObject(path + suffix, encryption);
    }

    void put(LeanS3 s3, byte[] bytes) throws IOException {
        write(s3, LeanRequest.put(path, bytes).with(encryption), Optional.of(bytes));
    }

    void append(LeanS3 s3, byte[] bytes) throws IOException {
        edit(s3, LeanRequest.append(path, bytes().length, bytes), bytes().length);
    }

    void patch(LeanS3 s3, int offset, byte[] bytes) throws IOException {
        edit(s3, LeanRequest.patch(path, offset, bytes), offset);
    }

    private void edit(LeanS3 s3, LeanRequest request, int offset) throws IOException {
        byte[] edited = Arrays.copyOf(bytes(), Math.max(bytes().length, offset + request.body().length));
        System.arraycopy(request.body(), 0, edited, offset, request.body().length);
        write(s3, request.with(customerKey("x-amz-")), Optional.of(edited));
    }

    void copyFrom(LeanS3 s3, TrackedObject source) throws IOException {
        LeanRequest copy =
                LeanRequest.copy(source.path, path).with(encryption).with(source.customerKey("x-amz-copy-source-"));
        write(s3, copy, Optional.of(source.bytes()));
    }

    void delete(LeanS3 s3) throws IOException {
        write(s3, LeanRequest.of("DELETE", path), Optional.empty());
    }

    /** Sends a request that leaves the key with these bytes. */
    void write(LeanS3 s3, LeanRequest request, Optional<byte[]> after) throws IOException {
        allowed = List.of(allowed.getFirst(), after);
        LeanS3.Response response = send(s3, request);
        if (response.status() >= 300) throw new IllegalStateException(request.describe(response));
        allowed = List.of(after);
        String version = response.header("x-amz-version-id");
        if (!version.isEmpty()) after.ifPresent(bytes -> versions.put(version, bytes));
    }

    void verify(LeanS3 s3) throws IOException {
        verify(s3, path, allowed);
    }

    void verifyWithVersions(LeanS3 s3) throws IOException {
        verify(s3);
        for (Map.Entry<String, byte[]> version : versions.entrySet()) {
            verify(s3, path + "?versionId=" + version.getKey(), List.of(Optional.of(version.getValue())));
        }
    }

    private void verify(LeanS3 s3, String target, List<Optional<byte[]>> wanted) throws IOException {
        LeanRequest get = LeanRequest.of("GET", target).with(customerKey("x-amz-"));
        LeanS3.Response response = send(s3, get);
        boolean isRight = wanted.stream()
                .anyMatch(one -> one.map(bytes -> response.status() == 200 && Arrays.equals(bytes, response.body()))
                        .orElseGet(() -> response.outcome().equals("404 NoSuchKey")));
        if (!isRight) {
            throw new IllegalStateException("GET %s gave %s with %d bytes, which is not what was written: %s"
                    .formatted(
                            target,
                            response.outcome(),
                            response.body().length,
                            wanted.stream()
                                    .map(one -> one.map(bytes -> bytes.length + " bytes")
                                            .orElse("no object"))
                                    .toList()));
        }
    }

    /** The headers of SSE-C, which every later request must repeat, under this prefix. */
    private Map<String, String> customerKey(String prefix) {
        return encryption.entrySet().stream()
                .filter(header -> header.getKey().contains("-customer-"))
                .collect(Collectors.toMap(header -> header.getKey().replace("x-amz-", prefix), Map.Entry::getValue));
    }

    private static LeanS3.Response send(LeanS3 s3, LeanRequest request) throws IOException {
        LeanS3.Response response = request.send(s3);
        if (response.status() == 503) throw new IOException(request.describe(response));
        return response;
    }
}
