package io.rackweave.it;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import io.netty.buffer.UnpooledByteBufAllocator;
import io.netty.handler.codec.http.HttpMethod;
import io.rackweave.s3.RootClient;
import io.rackweave.s3.acl.Owners;
import io.rackweave.s3.auth.AccessKey;
import io.rackweave.s3.memory.MemoryStore;
import io.rackweave.s3.memory.MemoryUsers;
import io.rackweave.s3.policy.Policy;
import io.rackweave.s3.protocol.S3Exception;
import io.rackweave.s3.protocol.WireBody;
import io.rackweave.s3.store.Bucket;
import io.rackweave.s3.store.ListQuery;
import io.rackweave.server.browse.Uploader;
import io.rackweave.testing.SeededBytes;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

/** A stream that is too long for one PUT, with parts of 5 MiB in place of the server's 1 GiB. */
class UploaderTest {
    private static final int PART = 5 << 20;
    private static final RootClient.Target OBJECT = new RootClient.Target("bucket", "long");

    private final MemoryStore store = new MemoryStore(UnpooledByteBufAllocator.DEFAULT);
    private final Bucket bucket = store.create("bucket", Map.of());
    private final RootClient s3 = new RootClient(
            store.storage(),
            new MemoryUsers(),
            new AccessKey("id", "secret", Owners.ROOT, Policy.EMPTY),
            InstantSource.system());
    private final List<ByteBuf> given = new ArrayList<>();

    /** In buffers that straddle the ends of parts. */
    private WireBody wire(byte[] bytes) {
        for (int at = 0; at < bytes.length; at += 700_001) {
            given.add(UnpooledByteBufAllocator.DEFAULT
                    .directBuffer()
                    .writeBytes(bytes, at, Math.min(700_001, bytes.length - at)));
        }
        var buffers = given.iterator();
        return () -> buffers.hasNext() ? buffers.next() : null;
    }

    @AfterEach
    void nothingIsLeftBehind() {
        assertThat(given).allMatch(buffer -> buffer.refCnt() == 0);
        assertThat(store.openHandles()).isZero();
        assertThat(store.storage()
                        .uploads()
                        .list(bucket, new ListQuery("", "", "", 1), null)
                        .entries())
                .isEmpty();
    }

    @Test
    void itIsStoredInPartsAsOneObject() throws IOException {
        byte[] bytes = new SeededBytes(1, 2 * PART + 1).open().readAllBytes();
        assertThat(new Uploader(s3, PART)
                        .put(OBJECT, "video/mp4", bytes.length, wire(bytes))
                        .etag())
                .endsWith("-3");
        var read = new ByteArrayOutputStream();
        try (var answer = s3.send(HttpMethod.GET, OBJECT)) {
            assertThat(answer.headers().get("content-type")).isEqualTo("video/mp4");
            for (ByteBuf next = answer.stream().next();
                    next != null;
                    next = answer.stream().next()) {
                read.writeBytes(ByteBufUtil.getBytes(next));
                next.release();
            }
        }
        assertThat(read.toByteArray()).isEqualTo(bytes);
    }

    @Test
    void oneThatEndsEarlyIsAborted() {
        assertThatThrownBy(() -> new Uploader(s3, PART).put(OBJECT, "video/mp4", 2 * PART, wire(new byte[PART + 9])))
                .isInstanceOf(S3Exception.class);
        assertThat(store.storage().objects().lookup("bucket", "long", null).object())
                .isNull();
    }
}
