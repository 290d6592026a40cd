package io.rackweave.it.model;

import static io.rackweave.it.model.ReferenceBucket.digest;

import com.google.protobuf.ByteString;
import io.rackweave.it.model.ReferenceBucket.Content;
import io.rackweave.testing.LeanS3.Response;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.SplittableRandom;
import java.util.TreeMap;
import java.util.stream.Collectors;

/** Draws operations on one key of a bucket, given what the reference has there. */
record ObjectSteps(Random random, ReferenceBucket now, String key) {
    static final List<String> KEYS = List.of("a", "a/b", "a/c/d", "b/größe 1", "b+c", "z");
    static final String REPEATED_CLASS = "HOT";

    private static final int SLOT_BYTES = 128 << 10;
    private static final int LEAST_PART_BYTES = 5 << 20;
    private static final String NO_SUCH_KEY = "404 NoSuchKey";
    private static final String FAILED = "412 PreconditionFailed";

    Step next() {
        int draw = random.nextInt(100);
        int size = now.current(key).map(content -> content.bytes().size()).orElse(0);
        if (draw < 24) return put();
        if (draw < 42) return get();
        if (draw < 48) return copy(KEYS.get(random.nextInt(KEYS.size())));
        if (draw < 53) return delete();
        if (draw < 65) return upload();
        if (draw < 75)
            return now.versionsOf(key).isEmpty()
                    ? put()
                    : version(random.nextInt(now.versionsOf(key).size()));
        if (size == 0) return put();
        if (draw < 86) return range(random.nextInt(size), size);
        if (draw < 92) return patch(random.nextInt(size), size);
        return draw < 97 ? append(size) : tag("t" + random.nextInt(100));
    }

    private Step put() {
        var content = new Content(bytes(size()), "n" + random.nextInt(100), "");
        var headers = new TreeMap<>(Map.of("x-amz-meta-note", content.note()));
        if (random.nextInt(6) == 0) headers.put("x-amz-server-side-encryption", "AES256");
        if (random.nextInt(6) == 0) headers.put("x-amz-storage-class", REPEATED_CLASS);
        boolean exists = now.current(key).isPresent();
        int condition = random.nextInt(10);
        if (condition == 0) headers.put("if-none-match", "*");
        if (condition == 1) headers.put("if-match", "\"another\"");
        String refusal = condition == 0 && exists ? FAILED : condition == 1 ? (exists ? FAILED : NO_SUCH_KEY) : "";
        return Step.of(
                "put " + key + " " + content + " " + headers,
                bucket -> refusal.isEmpty() ? bucket.put(key, content) : refusal,
                gateway -> {
                    if (condition == 2 && exists) headers.put("if-match", gateway.etag(key));
                    return gateway.send("PUT", key, "", headers, content.bytes())
                            .outcome();
                });
    }

    private Step get() {
        return Step.of(
                "get " + key,
                bucket -> bucket.current(key).map(Content::toString).orElse(NO_SUCH_KEY),
                gateway -> gateway.read(key, ""));
    }

    private Step range(int first, int size) {
        int last = random.nextInt(first, size);
        return Step.of(
                "get " + key + " " + first + "-" + last,
                bucket -> "206 "
                        + digest(bucket.current(key).orElseThrow().bytes().substring(first, last + 1)),
                gateway -> {
                    Response part = gateway.send(
                            "GET", key, "", Map.of("range", "bytes=" + first + "-" + last), ByteString.EMPTY);
                    return part.outcome() + " " + digest(ByteString.copyFrom(part.body()));
                });
    }

    private Step copy(String source) {
        if (source.equals(key)) return get();
        return Step.of(
                "copy " + source + " to " + key,
                bucket -> bucket.current(source)
                        .map(content -> bucket.put(key, content))
                        .orElse(NO_SUCH_KEY),
                gateway -> gateway.send(
                                "PUT", key, "", Map.of("x-amz-copy-source", gateway.path(source)), ByteString.EMPTY)
                        .outcome());
    }

    private Step delete() {
        int condition = now.current(key).isPresent() ? random.nextInt(4) : -1;
        return Step.of(
                "delete " + key + " with condition " + condition,
                bucket -> condition == 0 ? FAILED : bucket.delete(key),
                gateway -> {
                    Map<String, String> headers = switch (condition) {
                        case 0 -> Map.of("if-match", "\"another\"");
                        case 1 -> Map.of("if-match", gateway.etag(key));
                        default -> Map.of();
                    };
                    return gateway.send("DELETE", key, "", headers, ByteString.EMPTY)
                            .outcome();
                });
    }

    private Step version(int age) {
        Optional<Content> content = now.versionsOf(key).get(age).content();
        return content.isPresent() && random.nextBoolean()
                ? Step.of(
                        "get version " + age + " of " + key,
                        _ -> content.get().toString(),
                        gateway -> gateway.read(key, gateway.version(key, age)))
                : Step.of(
                        "delete version " + age + " of " + key,
                        bucket -> bucket.deleteVersion(key, age),
                        gateway -> gateway.send("DELETE", key, gateway.version(key, age))
                                .outcome());
    }

    private Step patch(int offset, int size) {
        ByteString bytes = bytes(Math.clamp(size(), 1, size - offset));
        String range = "bytes " + offset + "-" + (offset + bytes.size() - 1) + "/*";
        return Step.of(
                "patch " + key + " " + range,
                bucket -> bucket.put(key, spliced(offset, bytes)),
                gateway -> gateway.send("PATCH", key, "", Map.of("content-range", range), bytes)
                        .outcome());
    }

    private Step append(int size) {
        ByteString bytes = bytes(1 + size());
        int offset = random.nextInt(5) == 0 ? size + 1 : size;
        return Step.of(
                "append " + bytes.size() + " bytes to " + key + " at " + offset,
                bucket -> offset == size ? bucket.put(key, spliced(offset, bytes)) : "400 InvalidWriteOffset",
                gateway -> gateway.send("PUT", key, "", Map.of("x-amz-write-offset-bytes", "" + offset), bytes)
                        .outcome());
    }

    private Content spliced(int offset, ByteString bytes) {
        Content old = now.current(key).orElseThrow();
        ByteString rest = old.bytes().substring(Math.min(old.bytes().size(), offset + bytes.size()));
        return new Content(old.bytes().substring(0, offset).concat(bytes).concat(rest), old.note(), old.tag());
    }

    private Step tag(String tag) {
        String xml = "<Tagging><TagSet><Tag><Key>k</Key><Value>" + tag + "</Value></Tag></TagSet></Tagging>";
        return Step.of(
                "tag " + key + " " + tag,
                bucket -> bucket.tag(key, tag),
                gateway -> gateway.sendXml("PUT", key, "?tagging", xml).outcome());
    }

    /** The next thing that an upload does: it has at most two parts, and the first may be too small. */
    private Step upload() {
        TreeMap<Integer, ByteString> parts = now.uploads.get(key);
        if (parts == null) {
            return Step.of(
                    "create an upload for " + key,
                    bucket -> {
                        bucket.uploads.put(key, new TreeMap<>());
                        return "200";
                    },
                    gateway -> gateway.send("POST", key, "?uploads").outcome());
        }
        int draw = random.nextInt(10);
        if (draw == 0) {
            return Step.of(
                    "abort the upload for " + key,
                    bucket -> {
                        bucket.uploads.remove(key);
                        return "204";
                    },
                    gateway -> gateway.send("DELETE", key, gateway.uploads().get(key))
                            .outcome());
        }
        return parts.isEmpty() || draw < 4 ? part(random.nextInt(1, 3)) : complete(parts);
    }

    private Step part(int number) {
        Optional<Content> source =
                now.current(key).filter(content -> !content.bytes().isEmpty() && random.nextInt(4) == 0);
        ByteString bytes = source.map(Content::bytes)
                .orElseGet(() -> bytes(number == 1 && random.nextInt(4) == 0 ? LEAST_PART_BYTES : 1 + size()));
        return Step.of(
                (source.isPresent() ? "copy" : "upload") + " part " + number + " of " + key + ", " + digest(bytes),
                bucket -> {
                    bucket.uploads.get(key).put(number, bytes);
                    return "200";
                },
                gateway -> {
                    String query = gateway.uploads().get(key) + "&partNumber=" + number;
                    return source.isPresent()
                            ? gateway.send(
                                            "PUT",
                                            key,
                                            query,
                                            Map.of("x-amz-copy-source", gateway.path(key)),
                                            ByteString.EMPTY)
                                    .outcome()
                            : gateway.send("PUT", key, query, Map.of(), bytes).outcome();
                });
    }

    private Step complete(TreeMap<Integer, ByteString> parts) {
        boolean tooSmall = parts.size() > 1 && parts.firstEntry().getValue().size() < LEAST_PART_BYTES;
        return Step.of(
                "complete the upload for " + key,
                bucket -> tooSmall ? "400 EntityTooSmall" : bucket.complete(key),
                gateway -> {
                    String query = gateway.uploads().get(key);
                    String xml = gateway.send("GET", key, query).elements("Part").stream()
                            .map(part -> "<Part><PartNumber>%s</PartNumber><ETag>%s</ETag></Part>"
                                    .formatted(Gateway.first(part, "PartNumber"), Gateway.first(part, "ETag")))
                            .collect(Collectors.joining("", "<CompleteMultipartUpload>", "</CompleteMultipartUpload>"));
                    return gateway.sendXml("POST", key, query, xml).outcome();
                });
    }

    private int size() {
        return switch (random.nextInt(12)) {
            case 0 -> random.nextInt(2);
            case 1 -> SLOT_BYTES + random.nextInt(-1, 2);
            case 2, 3, 4, 5 -> random.nextInt(SLOT_BYTES, 2 * SLOT_BYTES);
            case 6 -> random.nextInt(random.nextInt(4) == 0 ? 2 << 20 : SLOT_BYTES);
            default -> random.nextInt(5000);
        };
    }

    private ByteString bytes(int size) {
        byte[] bytes = new byte[size];
        new SplittableRandom(random.nextLong()).nextBytes(bytes);
        return ByteString.copyFrom(bytes);
    }
}
