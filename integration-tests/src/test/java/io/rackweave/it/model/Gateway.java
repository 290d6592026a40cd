package io.rackweave.it.model;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.google.protobuf.ByteString;
import io.rackweave.it.model.ReferenceBucket.Content;
import io.rackweave.s3.checksum.ChecksumAlgorithm;
import io.rackweave.s3.protocol.UriCodec;
import io.rackweave.testing.AdminClient;
import io.rackweave.testing.LeanS3;
import io.rackweave.testing.LeanS3.Response;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.http.HttpResponse;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.SortedSet;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.Supplier;
import java.util.regex.Pattern;

/** One bucket as a client of one node sees it. An {@link IOException} is an error that a fault may cause. */
record Gateway(LeanS3 s3, AdminClient admin, String bucket) {
    private static final Pattern VERSION = Pattern.compile("<(Version|DeleteMarker)>(.*?)</\\1>");

    record Listed(String key, String id, boolean isMarker) {}

    /** The key is empty for the bucket itself, and a query starts with its question mark. */
    Response send(String method, String key, String query, Map<String, String> headers, ByteString body)
            throws IOException {
        Response response = s3.send(method, path(key) + query, headers, body.toByteArray());
        requireAnswer(response.status(), response::text);
        return response;
    }

    Response send(String method, String key, String query) throws IOException {
        return send(method, key, query, Map.of(), ByteString.EMPTY);
    }

    Response sendXml(String method, String key, String query, String xml) throws IOException {
        String md5 = Base64.getEncoder().encodeToString(ChecksumAlgorithm.MD5.hash(xml.getBytes(UTF_8)));
        return send(method, key, query, Map.of("content-md5", md5), ByteString.copyFromUtf8(xml));
    }

    String path(String key) {
        return "/" + bucket + (key.isEmpty() ? "" : "/" + UriCodec.encodePath(key));
    }

    HttpResponse<String> admin(String method, String route) throws IOException {
        try {
            HttpResponse<String> response = admin.send(method, "/admin/v1/" + route, "");
            requireAnswer(response.statusCode(), response::body);
            return response;
        } catch (UncheckedIOException e) {
            throw e.getCause();
        }
    }

    JsonNode adminJson(String route) throws IOException {
        return new ObjectMapper().readTree(admin("GET", route).body());
    }

    private static void requireAnswer(int status, Supplier<String> body) throws IOException {
        if (status == 503 || status == 507) throw new IOException(status + " " + body.get());
        assertThat(status).as(body).isLessThan(500);
    }

    /** The content, or else the outcome. */
    String read(String key, String query) throws IOException {
        Response object = send("GET", key, query);
        if (object.status() != 200) return object.outcome();
        String tag = object.header("x-amz-tagging-count").isEmpty()
                ? ""
                : first(
                        send("GET", key, query.isEmpty() ? "?tagging" : query + "&tagging")
                                .text(),
                        "Value");
        return new Content(ByteString.copyFrom(object.body()), object.header("x-amz-meta-note"), tag).toString();
    }

    String etag(String key) throws IOException {
        return send("HEAD", key, "").header("etag");
    }

    /** By key, and then newest first. */
    List<Listed> versions() throws IOException {
        return VERSION.matcher(send("GET", "", "?versions").text())
                .results()
                .map(entry -> new Listed(
                        first(entry.group(2), "Key"),
                        first(entry.group(2), "VersionId"),
                        entry.group(1).equals("DeleteMarker")))
                .toList();
    }

    /** The query that names a key's version of this age. */
    String version(String key, int age) throws IOException {
        return "?versionId="
                + versions().stream()
                        .filter(listed -> listed.key().equals(key))
                        .toList()
                        .get(age)
                        .id();
    }

    /** For each key with an upload, the query that names it. */
    SortedMap<String, String> uploads() throws IOException {
        var uploads = new TreeMap<String, String>();
        for (String upload : send("GET", "", "?uploads").elements("Upload")) {
            assertThat(uploads.put(first(upload, "Key"), "?uploadId=" + first(upload, "UploadId")))
                    .isNull();
        }
        return uploads;
    }

    /** Goes through all pages. Nothing may come twice. */
    SortedSet<String> list(String prefix, boolean delimited, int pageSize) throws IOException {
        String query = "?list-type=2&max-keys=" + pageSize + "&prefix=" + UriCodec.encode(prefix)
                + (delimited ? "&delimiter=%2F" : "");
        var entries = new ArrayList<String>();
        for (String token = ""; ; ) {
            Response page = send("GET", "", query + token);
            page.elements("Contents").forEach(entry -> entries.add(first(entry, "Key") + " " + first(entry, "Size")));
            page.elements("CommonPrefixes").forEach(entry -> entries.add(first(entry, "Prefix")));
            String next = first(page.text(), "NextContinuationToken");
            if (next.isEmpty()) break;
            token = "&continuation-token=" + UriCodec.encode(next);
        }
        assertThat(entries).doesNotHaveDuplicates();
        return new TreeSet<>(entries);
    }

    String usage() throws IOException {
        JsonNode quota = adminJson("buckets/" + bucket + "/quota");
        return "%s bytes in %s of %d objects"
                .formatted(
                        quota.path("bytes"),
                        quota.path("objects"),
                        quota.path("maxObjects").asLong(Long.MAX_VALUE));
    }

    /** Everything in the bucket, with every byte read. Empty if there is no such bucket. */
    List<String> describe() throws IOException {
        Response versioning = send("GET", "", "?versioning");
        if (versioning.status() == 404) return List.of();
        var lines = new ArrayList<>(List.of("versioning " + first(versioning.text(), "Status"), usage()));
        for (Listed version : versions()) {
            lines.add(version.key()
                    + (version.id().equals("null") ? " null " : " ")
                    + (version.isMarker() ? "deleted" : read(version.key(), "?versionId=" + version.id())));
        }
        for (var upload : uploads().entrySet()) {
            lines.add("upload " + upload.getKey() + " "
                    + send("GET", upload.getKey(), upload.getValue()).elements("Size"));
        }
        return lines;
    }

    static String first(String xml, String element) {
        return LeanS3.elements(xml, element).stream().findFirst().orElse("");
    }
}
