package io.rackweave.s3.fuzz;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import io.rackweave.s3.auth.AccessKey;
import io.rackweave.s3.auth.Authenticator;
import io.rackweave.s3.body.DocumentBudget;
import io.rackweave.s3.body.RequestBody;
import io.rackweave.s3.checksum.ChecksumAlgorithm;
import io.rackweave.s3.contract.Digests;
import io.rackweave.s3.contract.Endpoint;
import io.rackweave.s3.contract.RawRequest;
import io.rackweave.s3.memory.MemoryUsers;
import io.rackweave.s3.policy.Policy;
import io.rackweave.s3.protocol.S3Exception;
import java.net.URI;
import java.time.Clock;
import java.util.Arrays;
import java.util.stream.Stream;

/** The input is taken as unsigned aws-chunked framing, and also as the content of a signed upload that is then damaged. */
public final class ChunkedFuzzer {
    private static final String TRAILER = "x-amz-checksum-crc32";
    private static final String STORED = "stored ";
    private static final String UNSIGNED_HEAD =
            "PUT /bucket/key HTTP/1.1\r\ntransfer-encoding: chunked\r\nx-amz-content-sha256: STREAMING-UNSIGNED-PAYLOAD-TRAILER\r\n";

    private ChunkedFuzzer() {}

    public static boolean accepts(byte[] input) {
        String text = new String(input, ISO_8859_1);
        checkSigned(text, Arrays.hashCode(input) & Integer.MAX_VALUE);

        boolean trailed = text.contains(TRAILER);
        String head = UNSIGNED_HEAD + (trailed ? "x-amz-trailer: " + TRAILER + "\r\n" : "") + "\r\n";
        String outcome = outcome(head, text, Integer.MAX_VALUE);
        assertThat(outcome(head, text, Wire.awkwardSize(text))).isEqualTo(outcome);
        if (!outcome.startsWith(STORED)) return false;
        // Base64 has several spellings of the last byte.
        if (trailed)
            assertThat(text)
                    .contains(Digests.crc32(outcome.substring(STORED.length())).substring(0, 5));
        return true;
    }

    private static void checkSigned(String content, int choice) {
        int cut = choice % (content.length() + 1);
        var chunks = Stream.of(content.substring(0, cut), content.substring(cut))
                .filter(chunk -> !chunk.isEmpty())
                .toList();
        String[] request = new RawRequest(
                        new Endpoint(URI.create("http://host"), "key", "secret"), "PUT", "/bucket/key")
                .signedChunks(chunks, choice % 3 == 0 ? TRAILER + ":" + Digests.crc32(content) : "", "\r\n")
                .split("(?<=\r\n\r\n)", 2);
        assertThat(outcome(request[0], request[1], Wire.awkwardSize(request[1])))
                .isEqualTo(STORED + content);

        var damaged = new StringBuilder(request[1]);
        int at = choice / 7 % damaged.length();
        if (choice % 5 == 0) damaged.setLength(at);
        else damaged.setCharAt(at, (char) (damaged.charAt(at) ^ 1 << (choice / 11 % 8)));
        String outcome = outcome(request[0], damaged.toString(), Integer.MAX_VALUE);
        if (outcome.startsWith(STORED)) assertThat(outcome).isEqualTo(STORED + content);
    }

    private static String outcome(String head, String framed, int pieceBytes) {
        var users = new MemoryUsers();
        users.put(new AccessKey("key", "secret", "alice", Policy.EMPTY));
        var request = Wire.request(head);
        var caller = new Authenticator(users, Clock.systemUTC()).authenticate(request);
        try (var wire = new Wire(framed, pieceBytes)) {
            try (var body = new RequestBody(request, caller, wire, new DocumentBudget())) {
                return STORED + Wire.drain(body.payloadOfAnyLength(ChecksumAlgorithm.CRC32)::next);
            } catch (S3Exception e) {
                return Wire.refusal(e);
            }
        }
    }
}
