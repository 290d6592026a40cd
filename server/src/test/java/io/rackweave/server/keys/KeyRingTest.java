package io.rackweave.server.keys;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.rackweave.config.NodeId;
import io.rackweave.metadata.Catalog;
import io.rackweave.metadata.proto.KeyRecord;
import io.rackweave.metadata.proto.KeyRingRecord;
import io.rackweave.metadata.raft.LocalState;
import io.rackweave.metadata.state.CatalogLogic;
import java.io.IOException;
import java.nio.file.Path;
import java.security.SecureRandom;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.function.Predicate;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class KeyRingTest {
    private static final byte[] SECRET = "a user's secret key".getBytes(UTF_8);

    private LocalState state;
    private Catalog catalog;

    @BeforeEach
    void open(@TempDir Path directory) throws IOException {
        state = new LocalState(directory, new CatalogLogic(), InstantSource.system());
        catalog = new Catalog(state, new NodeId("a1"), System::nanoTime);
    }

    @AfterEach
    void close() {
        state.close();
    }

    /** As a node has it after a start, with no key opened yet. */
    private KeyRing ring(String clusterSecret) {
        return new KeyRing(catalog, clusterSecret, InstantSource.system(), new SecureRandom());
    }

    @Test
    void aSecretOpensOnlyWithItsKeyAndContext() throws IOException {
        byte[] sealed = ring("s").seal(KeyRing.SECRETS, SECRET, "alice");
        KeyRing other = ring("s");
        assertThat(other.open(KeyRing.SECRETS, sealed, "alice")).isEqualTo(SECRET);
        assertThatThrownBy(() -> other.open(KeyRing.SECRETS, sealed, "bob")).hasMessageContaining("altered");
        assertThatThrownBy(() -> other.open(KeyRing.OBJECTS, sealed, "alice")).hasMessageContaining("altered");
        assertThatThrownBy(() -> other.open("absent", sealed, "alice")).isInstanceOf(UnknownKeyException.class);
    }

    @Test
    void aRotationSealsEveryKeyAnewAndChangesNone() throws IOException {
        ring("s").create("k");
        byte[] sealed = ring("s").seal("k", SECRET, "");
        KeyRingRecord before = ring("s").ring();
        KeyRingRecord after = ring("s").rotateMaster(null);
        assertThat(ring("s").open("k", sealed, "")).isEqualTo(SECRET);

        byte[] oldMaster = Key256.ofClusterSecret("s")
                .open(before.getSealedMaster(0).toByteArray(), "master")
                .orElseThrow();
        Predicate<KeyRecord> opensWithOld = key -> new Key256(oldMaster)
                .open(key.getSealed().toByteArray(), key.getName())
                .isPresent();
        assertThat(before.getKeysList()).hasSize(3).allMatch(opensWithOld);
        assertThat(after.getKeysList()).hasSize(3).noneMatch(opensWithOld);
    }

    @Test
    void theClusterSecretChangesThroughTwoRotations() throws IOException {
        byte[] sealed = ring("old").seal(KeyRing.SECRETS, SECRET, "");
        assertThatThrownBy(() -> ring("new").rotateMaster(null)).hasMessageContaining("another cluster secret");
        ring("old").rotateMaster("new");
        assertThat(ring("old").open(KeyRing.SECRETS, sealed, "")).isEqualTo(SECRET);
        ring("new").rotateMaster(null);
        assertThat(ring("new").open(KeyRing.SECRETS, sealed, "")).isEqualTo(SECRET);
        assertThatThrownBy(() -> ring("old").key(KeyRing.SECRETS)).hasMessageContaining("another cluster secret");
    }

    @Test
    void racingNodesLoseNoKey() throws Exception {
        var sealed = new ArrayList<Future<byte[]>>();
        try (var threads = Executors.newVirtualThreadPerTaskExecutor()) {
            for (int i = 0; i < 12; i++) {
                String name = "k" + i;
                sealed.add(threads.submit(() -> {
                    KeyRing ring = ring("s");
                    ring.create(name);
                    ring.rotateMaster(null);
                    return ring.seal(name, SECRET, "");
                }));
            }
        }
        for (int i = 0; i < sealed.size(); i++) {
            assertThat(ring("s").open("k" + i, sealed.get(i).get(), "")).isEqualTo(SECRET);
        }
        assertThat(ring("s").ring().getMasterVersion()).isEqualTo(13);
    }
}
