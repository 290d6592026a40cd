package io.rackweave.it.model;

import com.google.protobuf.ByteString;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.SortedSet;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.stream.Stream;
import java.util.zip.CRC32C;

/** What a bucket should hold, by S3's rules and nothing else. Methods that change it return S3's outcome. */
final class ReferenceBucket {
    static final String ENABLED = "Enabled";
    static final String OVER_QUOTA = "403 QuotaExceeded";

    /** An object's bytes, its one item of metadata and its one tag. */
    record Content(ByteString bytes, String note, String tag) {
        @Override
        public String toString() {
            return digest(bytes) + " note=" + note + " tag=" + tag;
        }
    }

    /** A delete marker has no content. */
    record Version(Optional<Content> content, boolean isNull) {}

    /** Newest first, and never empty. */
    final TreeMap<String, List<Version>> versions = new TreeMap<>();
    /** At most one a key, with its parts by number. */
    final TreeMap<String, TreeMap<Integer, ByteString>> uploads = new TreeMap<>();

    String versioning = "";
    long maxObjects = Long.MAX_VALUE;

    static String digest(ByteString bytes) {
        var crc = new CRC32C();
        bytes.asReadOnlyByteBufferList().forEach(crc::update);
        return bytes.size() + " bytes with CRC " + crc.getValue();
    }

    ReferenceBucket copy() {
        var copy = new ReferenceBucket();
        versions.forEach((key, list) -> copy.versions.put(key, new ArrayList<>(list)));
        uploads.forEach((key, parts) -> copy.uploads.put(key, new TreeMap<>(parts)));
        copy.versioning = versioning;
        copy.maxObjects = maxObjects;
        return copy;
    }

    List<Version> versionsOf(String key) {
        return versions.getOrDefault(key, List.of());
    }

    Optional<Content> current(String key) {
        return versionsOf(key).stream().findFirst().flatMap(Version::content);
    }

    String put(String key, Content content) {
        boolean replaces = !versioning.equals(ENABLED)
                && versionsOf(key).stream()
                        .anyMatch(old -> old.isNull() && old.content().isPresent());
        if (!replaces && contents().count() >= maxObjects) return OVER_QUOTA;
        push(key, Optional.of(content));
        return "200";
    }

    String delete(String key) {
        if (versioning.isEmpty()) versions.remove(key);
        else push(key, Optional.empty());
        return "204";
    }

    private void push(String key, Optional<Content> content) {
        List<Version> list = versions.computeIfAbsent(key, _ -> new ArrayList<>());
        boolean isNull = !versioning.equals(ENABLED);
        if (isNull) list.removeIf(Version::isNull);
        list.addFirst(new Version(content, isNull));
    }

    String deleteVersion(String key, int age) {
        versionsOf(key).remove(age);
        if (versionsOf(key).isEmpty()) versions.remove(key);
        return "204";
    }

    String tag(String key, String tag) {
        Content old = current(key).orElseThrow();
        boolean isNull = versionsOf(key).getFirst().isNull();
        versionsOf(key).set(0, new Version(Optional.of(new Content(old.bytes(), old.note(), tag)), isNull));
        return "200";
    }

    String complete(String key) {
        String outcome =
                put(key, new Content(ByteString.copyFrom(uploads.get(key).values()), "", ""));
        if (outcome.equals("200")) uploads.remove(key);
        return outcome;
    }

    /** Keys with their sizes, and common prefixes. */
    SortedSet<String> list(String prefix, boolean delimited) {
        var entries = new TreeSet<String>();
        for (String key : versions.keySet()) {
            int slash = delimited ? key.indexOf('/', prefix.length()) : -1;
            current(key)
                    .filter(_ -> key.startsWith(prefix))
                    .ifPresent(content ->
                            entries.add(slash < 0 ? key + " " + content.bytes().size() : key.substring(0, slash + 1)));
        }
        return entries;
    }

    String usage() {
        Stream<ByteString> parts = uploads.values().stream().flatMap(upload -> upload.values().stream());
        long bytes = Stream.concat(contents().map(Content::bytes), parts)
                .mapToLong(ByteString::size)
                .sum();
        return bytes + " bytes in " + contents().count() + " of " + maxObjects + " objects";
    }

    private Stream<Content> contents() {
        return versions.values().stream().flatMap(List::stream).flatMap(version -> version.content().stream());
    }

    /** In the words of {@link Gateway#describe}. */
    List<String> describe() {
        var lines = new ArrayList<>(List.of("versioning " + versioning, usage()));
        versions.forEach((key, list) -> list.forEach(version -> lines.add(key
                + (version.isNull() ? " null " : " ")
                + version.content().map(Content::toString).orElse("deleted"))));
        uploads.forEach((key, parts) -> lines.add("upload " + key + " "
                + parts.values().stream().map(ByteString::size).toList()));
        return lines;
    }
}
