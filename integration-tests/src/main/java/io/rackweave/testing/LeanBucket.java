package io.rackweave.testing;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;

/** Lists and empties a bucket, with or without versions, whose keys need no escaping. */
public record LeanBucket(LeanS3 s3, String name) {
    /** In a bucket without versioning the id is {@code null}, as a word. */
    public record Version(String key, String id) {}

    private static final int MAXIMUM_BATCH = 1000;

    /** Without the delete markers. Each key's newest comes first. */
    public List<Version> versions(String prefix) throws IOException {
        return list(prefix, "Version");
    }

    private List<Version> list(String prefix, String element) throws IOException {
        var versions = new ArrayList<Version>();
        String from = "";
        while (true) {
            LeanS3.Response page = LeanRequest.of("GET", "/" + name + "?versions&prefix=" + prefix + from)
                    .require(s3);
            for (String entry : page.elements(element)) {
                versions.add(new Version(
                        LeanS3.elements(entry, "Key").getFirst(),
                        LeanS3.elements(entry, "VersionId").getFirst()));
            }
            if (!page.elements("IsTruncated").contains("true")) return versions;
            from = "&key-marker=" + page.elements("NextKeyMarker").getFirst() + "&version-id-marker="
                    + page.elements("NextVersionIdMarker").getFirst();
        }
    }

    public void abortUploads() throws IOException {
        while (true) {
            LeanS3.Response page =
                    LeanRequest.of("GET", "/" + name + "?uploads").require(s3);
            List<String> keys = page.elements("Key");
            List<String> ids = page.elements("UploadId");
            if (ids.isEmpty()) return;
            for (int at = 0; at < ids.size(); at++) {
                LeanRequest.of("DELETE", "/" + name + "/" + keys.get(at) + "?uploadId=" + ids.get(at))
                        .require(s3);
            }
        }
    }

    /** Removes every upload, version and delete marker, and then the bucket, which fails if anything is left. */
    public void delete() throws IOException {
        abortUploads();
        var all = new ArrayList<>(versions(""));
        all.addAll(list("", "DeleteMarker"));
        for (int from = 0; from < all.size(); from += MAXIMUM_BATCH) {
            LeanRequest.deleteAll("/" + name, all.subList(from, Math.min(all.size(), from + MAXIMUM_BATCH)))
                    .require(s3);
        }
        LeanRequest.of("DELETE", "/" + name).require(s3);
    }
}
