package io.rackweave.server.keys;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.InstanceOfAssertFactories.STRING;

import ch.qos.logback.classic.Logger;
import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.core.read.ListAppender;
import com.google.protobuf.ByteString;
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
import javax.crypto.SecretKeyFactory;
import javax.crypto.spec.PBEKeySpec;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.slf4j.LoggerFactory;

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

    /** As a node of level 2 opens a copy, and as fast as a guess could be tested. */
    private static boolean opensPlainly(String secret, ByteString copy) {
        return Key256.ofClusterSecret(secret).open(copy.toByteArray(), "master").isPresent();
    }

    @Test
    void theSealIsStretchedOnlyOnceEveryNodeCanOpenThat() throws IOException {
        KeyRing node = ring("s");
        byte[] sealed = node.seal(KeyRing.SECRETS, SECRET, "");
        node.rotateMaster("next");
        node.upgradeSeal();
        assertThat(opensPlainly("s", node.ring().getSealedMaster(0))).isTrue();

        catalog.raiseLevel(3);
        node.upgradeSeal();
        assertThat(opensPlainly("s", node.ring().getSealedMaster(0))).isFalse();
        assertThat(ring("s").open(KeyRing.SECRETS, sealed, "")).isEqualTo(SECRET);
        // A change of secret was under way, and goes on.
        ring("next").upgradeSeal();
        assertThat(opensPlainly("next", node.ring().getSealedMaster(1))).isFalse();
        assertThat(ring("next").open(KeyRing.SECRETS, sealed, "")).isEqualTo(SECRET);
        assertThatThrownBy(ring("wrong")::checkSecret).isInstanceOf(WrongSecretException.class);
    }

    @Test
    void aStretchedCopyOpensWithTheKeyThatTheFormatGives() throws Exception {
        catalog.raiseLevel(3);
        ByteString copy = ring("s").ring().getSealedMaster(0);
        var spec = new PBEKeySpec("s".toCharArray(), copy.substring(1, 25).toByteArray(), 10_000, 256);
        var key = new Key256(SecretKeyFactory.getInstance("PBKDF2WithHmacSHA256")
                .generateSecret(spec)
                .getEncoded());
        assertThat(key.open(copy.substring(25).toByteArray(), "master")).isPresent();
    }

    @Test
    void checkingTheSecretMakesNoRing() throws IOException {
        ring("mistyped").checkSecret();
        assertThat(ring("s").create("k")).isEqualTo(KeyRing.Creation.CREATED);
    }

    @Test
    void aShortSecretIsWarnedOfAndNeverQuoted() {
        var lines = new ListAppender<ILoggingEvent>();
        var logger = (Logger) LoggerFactory.getLogger(ClusterSecret.class);
        lines.start();
        logger.addAppender(lines);
        try {
            ClusterSecret.warnIfShort("LONG", "x".repeat(ClusterSecret.RECOMMENDED_LENGTH));
            ClusterSecret.warnIfShort("SHORT", "hunter2");
        } finally {
            logger.detachAppender(lines);
        }
        assertThat(lines.list)
                .map(ILoggingEvent::getFormattedMessage)
                .singleElement(STRING)
                .startsWith("SHORT has fewer than 20 characters")
                .doesNotContain("hunter2");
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
