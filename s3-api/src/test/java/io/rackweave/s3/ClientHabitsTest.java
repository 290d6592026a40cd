package io.rackweave.s3;

import static org.assertj.core.api.Assertions.assertThat;

import io.rackweave.s3.contract.Digests;
import io.rackweave.s3.store.NewObject;
import java.io.IOException;
import java.util.Base64;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** Habits of clients that concern only the protocol, and so need not be tried on every store. */
class ClientHabitsTest {
    private TestServer server;

    @BeforeEach
    void start() throws IOException {
        server = new TestServer();
    }

    @AfterEach
    void stop() {
        server.close();
    }

    /** The hashes of the empty input, as their specifications give them. */
    @Test
    void everyChecksumIsVerifiedAndEchoed() {
        Map.of(
                        "crc32", "00000000",
                        "crc32c", "00000000",
                        "crc64nvme", "0000000000000000",
                        "md5", Digests.hex("MD5", ""),
                        "sha1", Digests.hex("SHA-1", ""),
                        "sha256", Digests.hex("SHA-256", ""),
                        "sha512", Digests.hex("SHA-512", ""),
                        "xxhash64", "ef46db3751d8e999",
                        "xxhash3", "2d06800538d394c2",
                        "xxhash128", "99aa06d3014798d86001c324468d497f")
                .forEach((name, hex) -> {
                    String header = "x-amz-checksum-" + name;
                    String value =
                            Base64.getEncoder().encodeToString(HexFormat.of().parseHex(hex));
                    var put = server.raw("PUT", "/bucket/k").header(header, value);
                    assertThat(put.body("x").send().outcome()).as(name).isEqualTo("400 BadDigest");
                    assertThat(put.body("").send().headers()).containsEntry(header, value);
                    assertThat(server.raw("GET", "/bucket/k")
                                    .header("x-amz-checksum-mode", "ENABLED")
                                    .send()
                                    .headers())
                            .containsEntry(header, value);
                });
    }

    @Test
    void aDocumentMayComeWithACrcOrAnMd5() {
        server.raw("PUT", "/bucket/k").body("v").send();
        String tags = "<Tagging><TagSet><Tag><Key>a</Key><Value>1</Value></Tag></TagSet></Tagging>";
        Map.of("x-amz-checksum-crc32", Digests.crc32(tags), "content-md5", Digests.base64("MD5", tags))
                .forEach((header, value) -> {
                    for (String target : List.of("/bucket/k?tagging", "/bucket?tagging")) {
                        var put = server.raw("PUT", target).header(header, value);
                        assertThat(put.body(tags).send().status()).isIn(200, 204);
                        assertThat(put.body(tags.replace('1', '2')).send().outcome())
                                .isEqualTo("400 BadDigest");
                    }
                });
    }

    @Test
    void aPrefixIsSignedHoweverItWasEscaped() {
        server.raw("PUT", "/bucket/a%3D%2A~%20;b").body("v").send();
        for (String prefix : List.of("a%3D%2A~%20%3B", "a=*%7E+;")) {
            assertThat(server.raw("GET", "/bucket?prefix=" + prefix).send().all("Key"))
                    .containsExactly("a=*~ ;b");
        }
    }

    @Test
    void aPresignedStorageClassIsApplied() throws IOException {
        var put =
                server.raw("PUT", "/bucket/k?x-amz-storage-class=NO_SUCH_CLASS").body("v");
        assertThat(server.send(put.presigned(60, "")).outcome()).isEqualTo("400 InvalidStorageClass");
    }

    @Test
    void urlEncodingCoversMarkers() {
        for (String key : List.of("b%2B1", "b%2B2")) {
            server.raw("PUT", "/bucket/" + key).body("").send();
            server.raw("POST", "/bucket/" + key + "?uploads").send();
        }
        var page = server.raw("GET", "/bucket?encoding-type=url&delimiter=/&max-keys=1&marker=a%2B")
                .send();
        assertThat(page.body()).contains("<Marker>a%2B<", "<NextMarker>b%2B1<");
        for (String listing : List.of("versions&max-keys=1", "uploads&max-uploads=1")) {
            assertThat(server.raw("GET", "/bucket?encoding-type=url&key-marker=a%2B&" + listing)
                            .send()
                            .body())
                    .contains("<KeyMarker>a%2B<", "<NextKeyMarker>b%2B1<");
        }
    }

    @Test
    void moreThanAThousandUploadsOfOneKeyAreListedInOrder() {
        var storage = server.store.storage();
        var bucket = storage.buckets().get("bucket");
        var ids = Stream.generate(() -> storage.uploads()
                        .create(bucket, new NewObject("k", null, Map.of()))
                        .id())
                .limit(1001)
                .toList();
        var first = server.raw("GET", "/bucket?uploads").send();
        assertThat(first.all("UploadId")).isEqualTo(ids.subList(0, 1000));
        assertThat(first.all("IsTruncated")).containsExactly("true");
        var rest = server.raw(
                        "GET",
                        "/bucket?uploads&key-marker=k&upload-id-marker="
                                + first.all("NextUploadIdMarker").getFirst())
                .send();
        assertThat(rest.all("UploadId")).containsExactly(ids.getLast());
    }

    @Test
    void anErrorToAHeadHasNoBody() throws IOException {
        try (var connection = server.connect()) {
            assertThat(connection
                            .write(server.raw("HEAD", "/bucket/absent").wire())
                            .stopSending()
                            .readHead()
                            .status())
                    .isEqualTo(404);
            assertThat(connection.countRest()).isZero();
        }
    }
}
