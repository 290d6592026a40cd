package io.rackweave.benchmarks.overload;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.rackweave.testing.LeanS3;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Base64;
import java.util.Locale;
import java.util.Map;
import java.util.random.RandomGenerator;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.zip.CRC32;

/** A kind of request that many clients send at once. */
enum Flood {
    PUT_SMALL,
    PUT_LARGE,
    GET_SMALL,
    GET_LARGE,
    COPY,
    LIST,
    DELETE_BATCH;

    static final String BUCKET = "/flood";
    static final byte[] SMALL = randomBytes(4 << 10);
    private static final byte[] LARGE = randomBytes(4 << 20);
    private static final int KEYS = 1000;
    private static final byte[] DELETIONS = IntStream.range(0, KEYS)
            .mapToObj(key -> "<Object><Key>deleted/" + key + "</Key></Object>")
            .collect(Collectors.joining("", "<Delete><Quiet>true</Quiet>", "</Delete>"))
            .getBytes(UTF_8);
    private static final Map<String, String> DELETIONS_CHECKSUM = Map.of("x-amz-checksum-crc32", crc32(DELETIONS));

    static Flood named(String name) {
        return valueOf(name.toUpperCase(Locale.ROOT).replace('-', '_'));
    }

    /** Writes what the requests read. */
    void prepare(LeanS3 client) throws IOException {
        switch (this) {
            case GET_SMALL -> put(client, "/small", SMALL);
            case GET_LARGE, COPY -> put(client, "/large", LARGE);
            case LIST -> {
                for (int key = 0; key < KEYS; key++) put(client, "/listed/" + key, new byte[0]);
            }
            case PUT_SMALL, PUT_LARGE, DELETE_BATCH -> {}
        }
    }

    /** Each client overwrites a key of its own, so that a long run does not fill the disk. */
    LeanS3.Response send(LeanS3 client, int number) throws IOException {
        String own = BUCKET + "/" + this + "/" + number;
        return switch (this) {
            case PUT_SMALL -> client.send("PUT", own, Map.of(), SMALL);
            case PUT_LARGE -> client.send("PUT", own, Map.of(), LARGE);
            case GET_SMALL -> client.send("GET", BUCKET + "/small");
            case GET_LARGE -> client.send("GET", BUCKET + "/large");
            case COPY -> client.send("PUT", own, Map.of("x-amz-copy-source", BUCKET + "/large"), new byte[0]);
            case LIST -> client.send("GET", BUCKET + "?list-type=2&prefix=listed");
            case DELETE_BATCH -> client.send("POST", BUCKET + "?delete", DELETIONS_CHECKSUM, DELETIONS);
        };
    }

    @Override
    public String toString() {
        return name().toLowerCase(Locale.ROOT).replace('_', '-');
    }

    private static void put(LeanS3 client, String key, byte[] bytes) throws IOException {
        LeanS3.Response response = client.send("PUT", BUCKET + key, Map.of(), bytes);
        if (response.status() != 200) throw new IOException("PUT " + key + ": " + response.text());
    }

    private static byte[] randomBytes(int count) {
        byte[] bytes = new byte[count];
        RandomGenerator.getDefault().nextBytes(bytes);
        return bytes;
    }

    private static String crc32(byte[] bytes) {
        var crc = new CRC32();
        crc.update(bytes);
        return Base64.getEncoder()
                .encodeToString(
                        ByteBuffer.allocate(4).putInt((int) crc.getValue()).array());
    }
}
