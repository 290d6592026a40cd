package io.rackweave.benchmarks.faults;

import static org.assertj.core.api.Assertions.assertThat;

import io.rackweave.benchmarks.faults.Findings.Kind;
import io.rackweave.benchmarks.faults.Groups.Group;
import io.rackweave.config.NodeId;
import io.rackweave.testing.EmbeddedCluster;
import io.rackweave.testing.LeanRequest;
import io.rackweave.testing.LeanS3;
import io.rackweave.transport.Prerequisites;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.SplittableRandom;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The campaign's clients and checker on a real node, whose requests or answers are falsified on the way. */
class LyingStoreTest {
    private static Checker checker;
    private static EmbeddedCluster cluster;

    /** Each test has groups of its own, far above those that a client draws. */
    private static final AtomicInteger GROUPS = new AtomicInteger(1_000_000);

    @TempDir
    Path directory;

    private final SplittableRandom random = new SplittableRandom(1);
    private final Group plain = new Group(GROUPS.addAndGet(4));
    private final Group versioned = new Group(plain.number + 1);
    private LeanS3 s3;
    private Ledger ledger;
    private Session.Sender store;
    private Writes writes;
    private Client client;

    @BeforeAll
    static void start() throws IOException {
        Prerequisites.programs("go");
        checker = Checker.build();
        cluster = EmbeddedCluster.start(1);
        try (LeanS3 s3 = connect()) {
            Groups.createBuckets(s3);
        }
    }

    @AfterAll
    static void stop() {
        if (cluster != null) cluster.close();
    }

    @BeforeEach
    void open() throws IOException {
        s3 = connect();
        store = this::honest;
        var journal = new Journal(directory.resolve("log"));
        ledger = new Ledger(
                journal,
                new Findings(journal),
                new History(directory.resolve("history")),
                new Availability(System.nanoTime()),
                new Groups(),
                new Values());
        var session = new Session(0, new NodeId("a1"), request -> store.send(request), ledger);
        writes = new Writes(session, random);
        client = new Client(session, random);
    }

    @AfterEach
    void close() throws IOException {
        s3.close();
        ledger.journal().close();
    }

    @Test
    void anHonestStorePassesWithEveryKindOfWrite() throws IOException {
        writes.upload(versioned, 0, 2);
        writes.edit(versioned, 0, true);
        writes.edit(versioned, 0, false);
        writes.copy(versioned, 0, plain, 0);
        for (int done = 0; done < 500; done++) assertThat(client.act()).isTrue();
        assertThat(Writes.Kind.values()).allMatch(kind -> ledger.history().done(kind) > 0);
        for (Group group : ledger.groups().all())
            assertThat(client.readFinally(group)).isEmpty();
        assertThat(verdict()).isEmpty();
    }

    @Test
    void anHonestStorePassesWithConditionsThatMeetADeleteMarker() throws IOException {
        writes.put(versioned, 0, false);
        Optional<Values.Value> stale = versioned.lastHeard.get(0);
        writes.delete(versioned, 0, false);
        versioned.lastHeard.set(0, stale);
        writes.delete(versioned, 0, true);
        writes.put(versioned, 0, true);
        writes.edit(versioned, 0, true);
        writes.edit(versioned, 0, false);
        writes.copy(versioned, 0, plain, 0);
        assertThat(verdict()).isEmpty();
    }

    @Test
    void anAppendThatIsAcknowledgedAndDroppedIsLost() throws IOException {
        writes.put(plain, 0, false);
        store = LyingStoreTest::acknowledge;
        writes.edit(plain, 0, true);
        assertThat(verdict()).containsExactly(Kind.LOST_WRITE);
    }

    @Test
    void aCopyThatIsAcknowledgedAndDroppedIsLost() throws IOException {
        writes.put(versioned, 0, false);
        store = LyingStoreTest::acknowledge;
        writes.copy(versioned, 0, plain, 1);
        assertThat(verdict()).containsExactly(Kind.LOST_WRITE);
    }

    @Test
    void aPatchThatChangesTheETagButNotTheBytesIsCaught() throws IOException {
        writes.put(plain, 0, false);
        byte[] before = honest(LeanRequest.of("GET", plain.path(0))).body();
        writes.edit(plain, 0, false);
        assertThat(verdictWithBodies(plain.path(0), _ -> before)).containsExactly(Kind.WRONG_BYTES);
    }

    @Test
    void partsInTheWrongOrderAreCaught() throws IOException {
        writes.upload(plain, 0, 2);
        UnaryOperator<byte[]> swap = bytes -> {
            List<byte[]> parts = Values.parts(bytes, 2);
            return ByteBuffer.allocate(bytes.length)
                    .put(parts.get(1))
                    .put(parts.get(0))
                    .array();
        };
        assertThat(verdictWithBodies(plain.path(0), swap)).containsExactly(Kind.WRONG_BYTES);
    }

    @Test
    void aCopyOfAnOverwrittenValueIsNotLinearizable() throws IOException {
        writes.put(versioned, 0, false);
        Versions.Version stale = versioned.versions.all().getFirst();
        writes.put(versioned, 0, false);
        versioned.lastHeard.set(0, Optional.of(stale.value));
        store = request -> honest(request.with("x-amz-copy-source", stale.target()));
        writes.copy(versioned, 0, plain, 0);
        assertThat(verdict()).containsExactly(Kind.NOT_LINEARIZABLE);
    }

    @Test
    void anAppendThatShowsInTheVersionBeforeIsCaught() throws IOException {
        writes.put(versioned, 0, false);
        writes.edit(versioned, 0, true);
        List<Versions.Version> versions = versioned.versions.all();
        assertThat(verdictWithBodies(
                        versions.getFirst().target(),
                        _ -> versions.getLast().value.bytes()))
                .containsExactly(Kind.WRONG_BYTES);
    }

    @Test
    void anOldVersionThatVanishesIsLost() throws IOException {
        writes.put(versioned, 0, false);
        writes.put(versioned, 0, false);
        honest(LeanRequest.of("DELETE", versioned.versions.all().getFirst().target()));
        assertThat(verdict()).contains(Kind.LOST_WRITE);
    }

    @Test
    void aDeletedVersionThatStaysIsCaught() throws IOException {
        writes.put(versioned, 0, false);
        writes.put(versioned, 0, false);
        store = LyingStoreTest::acknowledge;
        writes.deleteVersion(versioned.versions.all().getFirst());
        assertThat(verdict()).containsExactly(Kind.NOT_LINEARIZABLE);
    }

    @Test
    void versionsAreListedNewestFirst() {
        writes.put(versioned, 0, false);
        writes.put(versioned, 0, false);
        List<String> oldestFirst =
                versioned.versions.all().stream().map(version -> version.id).toList();
        assertThat(versioned.versions.contradiction(versioned.path(0), oldestFirst.reversed()))
                .isEmpty();
        assertThat(versioned.versions.contradiction(versioned.path(0), oldestFirst))
                .isPresent();
    }

    private static LeanS3 connect() {
        return new LeanS3(cluster.s3Endpoint("a1"), cluster.secrets(), Duration.ofMinutes(2));
    }

    private LeanS3.Response honest(LeanRequest request) throws IOException {
        return request.send(s3);
    }

    private static LeanS3.Response acknowledge(LeanRequest request) {
        return new LeanS3.Response(request.method().equals("DELETE") ? 204 : 200, Map.of(), new byte[0]);
    }

    private List<Kind> verdict() throws IOException {
        return verdictWithBodies("", UnaryOperator.identity());
    }

    /** After the final reads, in which the body of {@code target} is changed. */
    private List<Kind> verdictWithBodies(String target, UnaryOperator<byte[]> change) throws IOException {
        store = request -> {
            LeanS3.Response response = honest(request);
            return request.target().equals(target)
                    ? new LeanS3.Response(response.status(), response.headers(), change.apply(response.body()))
                    : response;
        };
        assertThat(client.readFinally(plain)).isEmpty();
        assertThat(client.readFinally(versioned)).isEmpty();
        checker.check(ledger.history(), ledger.findings());
        return Stream.of(Kind.values())
                .filter(kind -> ledger.findings().count(kind) > 0)
                .toList();
    }
}
