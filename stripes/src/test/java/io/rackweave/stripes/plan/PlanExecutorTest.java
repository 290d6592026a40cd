package io.rackweave.stripes.plan;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowableOfType;
import static org.awaitility.Awaitility.await;

import io.netty.buffer.ByteBufUtil;
import io.netty.buffer.UnpooledByteBufAllocator;
import io.rackweave.config.NodeId;
import io.rackweave.ec.Code;
import io.rackweave.ec.Codec;
import io.rackweave.ec.Kernel;
import io.rackweave.ec.Matrix;
import io.rackweave.metadata.proto.Chunk;
import io.rackweave.metadata.proto.Holder;
import io.rackweave.metadata.proto.Stripe;
import io.rackweave.stripes.plan.PlanException.Reason;
import io.rackweave.transport.Purpose;
import io.rackweave.transport.TestNetwork;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.lang.foreign.MemorySegment;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.FutureTask;
import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** RS(3,2) with chunk i on node i, run from a sixth node. */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
class PlanExecutorTest {
    private static final Code CODE = Code.cauchy(3, 2);
    private static final int BYTES = 3_000_001;
    private static final int CALLER = 5;
    private static final long NEW_FILE = 100;
    private static final int[] HELPERS = {2, 3, 4};
    private static final RunOptions PATIENT = new RunOptions(Purpose.REPAIR, Duration.ofSeconds(30));
    private static final RunOptions IMPATIENT = new RunOptions(Purpose.REPAIR, Duration.ofSeconds(4));

    private final UnpooledByteBufAllocator allocator = new UnpooledByteBufAllocator(true);
    private final TestNetwork network = TestNetwork.racks(3, 2);
    private final List<NodeId> nodes = network.nodes();
    private final List<MemoryChunks> disks = new ArrayList<>();
    private final byte[][] chunks = new byte[5][BYTES];
    private PlanExecutor executor;
    private Stripe stripe;

    @BeforeAll
    void startNodes() throws IOException {
        var random = new Random(1);
        for (NodeId node : nodes) {
            disks.add(new MemoryChunks(node, allocator));
            executor = new PlanExecutor(network.transport(node), disks.getLast(), Kernel.scalar(), allocator, random);
        }
        Arrays.stream(chunks).forEach(random::nextBytes);
        MemorySegment[] all = Arrays.stream(chunks).map(MemorySegment::ofArray).toArray(MemorySegment[]::new);
        new Codec(CODE, Kernel.scalar()).encode(Arrays.copyOf(all, 3), Arrays.copyOfRange(all, 3, 5), BYTES);
        Stripe.Builder builder = Stripe.newBuilder().setChunkBytes(BYTES);
        for (int chunk = 0; chunk < 5; chunk++) {
            builder.addChunks(Chunk.newBuilder()
                    .setChecksum(Arrays.hashCode(chunks[chunk]))
                    .addHolders(Holder.newBuilder()
                            .setNode(nodes.get(chunk).value())
                            .setFile(chunk)));
        }
        stripe = builder.build();
    }

    @BeforeEach
    void fillDisksAndConnect() {
        for (int chunk = 0; chunk < 5; chunk++) {
            disks.get(chunk).files.clear();
            disks.get(chunk).files.put((long) chunk, chunks[chunk]);
            disks.get(chunk).beforeAccess = _ -> {};
        }
        nodes.forEach(network::heal);
        await().pollInSameThread()
                .atMost(Duration.ofSeconds(60))
                .ignoreExceptions()
                .until(() -> !executor.run(chain(0), PATIENT).isEmpty());
        disks.getFirst().files.remove(NEW_FILE);
        disks.forEach(disk -> disk.bytesRead.set(0));
    }

    @AfterEach
    void nothingIsLeftBehind() {
        nodes.forEach(network::heal);
        await().atMost(Duration.ofSeconds(30)).untilAsserted(() -> {
            assertThat(allocator.metric().usedDirectMemory()).isZero();
            assertThat(disks).allMatch(disk -> disk.openWriters.get() == 0);
        });
    }

    @AfterAll
    void stopNodes() {
        network.close();
    }

    @Test
    void aChainRebuildsAChunkWithoutPassingTheCaller() throws IOException {
        long before = network.sent(Purpose.REPAIR).crossRack();

        List<Holder> holders = executor.run(chain(0), PATIENT);

        assertThat(holders)
                .containsExactly(Holder.newBuilder()
                        .setNode("a1")
                        .setDisk(MemoryChunks.DISK)
                        .setFile(NEW_FILE)
                        .build());
        assertThat(disks.getFirst().files.get(NEW_FILE)).isEqualTo(chunks[0]);
        assertThat(network.sent(Purpose.REPAIR).crossRack() - before).isBetween(2L * BYTES, 201L * BYTES / 100);
        assertThat(network.traffic(nodes.get(CALLER)).sent(Purpose.REPAIR).inRack())
                .isZero();
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void twoChunksComeFromOneReadOfEachHelper(boolean cyclic) throws IOException {
        List<Output> outputs = List.of(store(0), store(1));
        List<Route> routes =
                cyclic ? Chains.cyclic(helpers(0, 1), outputs) : List.of(Chains.linear(helpers(0, 1), outputs));

        executor.run(Plan.ofWholeChunks(stripe, routes, outputs), PATIENT);

        assertThat(disks.get(0).files.get(NEW_FILE)).isEqualTo(chunks[0]);
        assertThat(disks.get(1).files.get(NEW_FILE)).isEqualTo(chunks[1]);
        assertThat(disks.subList(2, 5)).allMatch(disk -> disk.bytesRead.get() == BYTES);
    }

    @ParameterizedTest
    @CsvSource({"0,0,64", "7,1,32768", "4095,32769,32768", "2999000,1001,7", "12345,1500000,1048576", "1,700000,5000"})
    void anyRangeIsDeliveredInOrder(int offset, int length, int slice) throws IOException {
        List<Output> outputs = List.of(new Output.Deliver(1, nodes.get(CALLER)));
        for (List<Route> routes :
                List.of(List.of(Chains.linear(helpers(1), outputs)), Chains.cyclic(helpers(1), outputs))) {
            var received = new ByteArrayOutputStream();
            executor.run(new Plan(stripe, offset, length, slice, routes, outputs), PATIENT, (_, bytes) -> {
                received.writeBytes(ByteBufUtil.getBytes(bytes));
                bytes.release();
            });
            assertThat(received.toByteArray()).isEqualTo(Arrays.copyOfRange(chunks[1], offset, offset + length));
        }
    }

    @Test
    void theSinksOwnFailureIsTheRunsFailure() {
        List<Output> outputs = List.of(new Output.Deliver(1, nodes.get(CALLER)));
        Plan plan = Plan.ofWholeChunks(stripe, List.of(Chains.linear(helpers(1), outputs)), outputs);
        var gone = new IOException("the client left");
        assertThatThrownBy(() -> executor.run(plan, PATIENT, (_, slice) -> {
                    slice.release();
                    throw gone;
                }))
                .isSameAs(gone);
    }

    @ParameterizedTest
    @ValueSource(ints = {2, 3, 4})
    void aChunkThatFailsInMidStreamIsNamed(int helper) {
        disks.get(helper).beforeAccess = offset -> {
            if (offset > BYTES / 2) {
                throw new PlanException(nodes.get(helper), helper, Reason.CORRUPT, "bad block");
            }
        };
        assertThat(failureOf(PATIENT, helper, Reason.CORRUPT).chunk()).hasValue(helper);
    }

    @Test
    void aWrongResultIsNotKept() {
        byte[] wrong = chunks[3].clone();
        wrong[BYTES - 1]++;
        disks.get(3).files.put(3L, wrong);
        failureOf(PATIENT, 0, Reason.WRONG_RESULT);
    }

    @ParameterizedTest
    @ValueSource(ints = {0, 3})
    void aNodeThatDiesInMidStreamIsNamed(int node) {
        disks.get(node).beforeAccess = offset -> {
            if (offset > 0) {
                network.cut(nodes.get(node));
            }
        };
        failureOf(PATIENT, node, Reason.UNREACHABLE);
    }

    @Test
    void aFrozenNodeIsNamedRatherThanItsNeighbours() {
        disks.get(3).beforeAccess = _ -> network.freeze(nodes.get(3));
        failureOf(IMPATIENT, 3, Reason.STALLED);
    }

    @ParameterizedTest
    @ValueSource(ints = {0, 2})
    void aHangingDiskIsNamed(int node) {
        var released = new CompletableFuture<Boolean>();
        disks.get(node).beforeAccess = _ -> released.join();
        try {
            failureOf(IMPATIENT, node, Reason.STALLED);
        } finally {
            released.complete(true);
        }
    }

    @Test
    void aBrokenLinkIsLaidToOneOfItsEnds() {
        network.cut(nodes.get(3), nodes.get(4));
        assertThat(catchThrowableOfType(PlanException.class, () -> executor.run(chain(0), IMPATIENT))
                        .node())
                .isIn(nodes.get(3), nodes.get(4));
    }

    @Test
    void aRunHeldBackLongerThanItsPatienceGoesOn() throws Exception {
        var pace = new HeldPace();
        var run = new FutureTask<>(
                () -> executor.run(chain(0), new RunOptions(Purpose.REPAIR, IMPATIENT.patience(), pace)));
        Thread.ofVirtual().start(run);

        await().during(IMPATIENT.patience().plusMillis(500))
                .until(() -> pace.reached.get() == 2 * Conductor.STEP_BYTES);
        pace.steps.release(100);

        assertThat(run.get()).hasSize(1);
        assertThat(disks.getFirst().files.get(NEW_FILE)).isEqualTo(chunks[0]);
    }

    @Test
    void anInterruptStopsEveryNode() {
        var pace = new HeldPace();
        var run = new FutureTask<>(
                () -> executor.run(chain(0), new RunOptions(Purpose.REPAIR, PATIENT.patience(), pace)));
        Thread thread = Thread.ofVirtual().start(run);
        await().until(() -> pace.reached.get() > 0);

        thread.interrupt();

        assertThatThrownBy(run::get).hasCauseInstanceOf(InterruptedIOException.class);
        assertThat(disks.getFirst().files).doesNotContainKey(NEW_FILE);
    }

    private static final class HeldPace implements Pace {
        final Semaphore steps = new Semaphore(2);
        final AtomicLong reached = new AtomicLong();

        @Override
        public void admit(long bytes) throws InterruptedIOException {
            try {
                steps.acquire();
            } catch (InterruptedException _) {
                throw new InterruptedIOException();
            }
        }

        @Override
        public void reached(long bytes) {
            reached.set(bytes);
        }
    }

    private PlanException failureOf(RunOptions options, int node, Reason reason) {
        PlanException failure = catchThrowableOfType(PlanException.class, () -> executor.run(chain(0), options));
        assertThat(failure).hasMessageStartingWith("node " + nodes.get(node));
        assertThat(failure.reason()).as(failure.getMessage()).isEqualTo(reason);
        assertThat(disks.getFirst().files).doesNotContainKey(NEW_FILE);
        return failure;
    }

    private Plan chain(int lost) {
        List<Output> outputs = List.of(store(lost));
        return Plan.ofWholeChunks(stripe, List.of(Chains.linear(helpers(lost), outputs)), outputs);
    }

    private Output store(int chunk) {
        return new Output.Store(chunk, nodes.get(chunk), NEW_FILE);
    }

    private List<Helper> helpers(int... wanted) {
        Matrix solved = CODE.solve(HELPERS, wanted).orElseThrow();
        return IntStream.range(0, HELPERS.length)
                .mapToObj(column -> new Helper(
                        nodes.get(HELPERS[column]),
                        HELPERS[column],
                        IntStream.range(0, wanted.length)
                                .mapToObj(row -> solved.get(row, column))
                                .toList()))
                .toList();
    }
}
