package io.rackweave.benchmarks.coding;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;

import io.rackweave.ec.Code;
import io.rackweave.ec.Codec;
import io.rackweave.ec.Kernel;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.util.Arrays;
import java.util.Random;
import java.util.stream.IntStream;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.TearDown;

/** One row of cells through the server's codec and through ISA-L. Decoding rebuilds m lost data cells. */
@State(Scope.Thread)
@SuppressWarnings("NullAway.Init") // JMH sets the parameters and calls the setup.
public class CodingBenchmark {
    @Param({"6,3", "10,4"})
    public String code;

    @Param({"64", "256", "1024"})
    public int cellKib;

    @Param({"encode", "decode"})
    public String operation;

    /** A name for {@link Kernel#named}, or "best". A kernel of AVX2 meets ISA-L's AVX2 routines. */
    @Param("best")
    public String kernel = "best";

    private Codec codec;
    private IsaL isaL;
    private boolean encoding;
    private int[] available;
    private int[] wanted;
    private MemorySegment[] inputs;
    private MemorySegment[] outputs;
    private MemorySegment[] expected;

    static Code parse(String code) {
        int comma = code.indexOf(',');
        return Code.cauchy(Integer.parseInt(code.substring(0, comma)), Integer.parseInt(code.substring(comma + 1)));
    }

    @Setup
    public void prepare() throws Throwable {
        Kernel chosen =
                kernel.equals("best") ? Kernel.best() : Kernel.named(kernel).orElseThrow();
        codec = new Codec(parse(code), chosen);
        int k = codec.code().dataChunks();
        int m = codec.code().parityChunks();
        MemorySegment[] row = randomCells(k + m);
        new Codec(codec.code(), Kernel.scalar())
                .encode(Arrays.copyOf(row, k), Arrays.copyOfRange(row, k, k + m), cellBytes());

        encoding = operation.equals("encode");
        available = (encoding ? IntStream.range(0, k) : IntStream.range(m, k + m)).toArray();
        wanted = (encoding ? IntStream.range(k, k + m) : IntStream.range(0, m)).toArray();
        inputs = Arrays.stream(available).mapToObj(i -> row[i]).toArray(MemorySegment[]::new);
        expected = Arrays.stream(wanted).mapToObj(i -> row[i]).toArray(MemorySegment[]::new);
        outputs = randomCells(m);
        boolean avx2 = chosen.name().endsWith("avx2");
        isaL = new IsaL(codec.code().solve(available, wanted).orElseThrow(), inputs, outputs, avx2, Arena.ofAuto());
    }

    @Benchmark
    public void rackweave() {
        if (encoding) {
            codec.encode(inputs, outputs, cellBytes());
        } else {
            codec.decode(available, inputs, wanted, outputs, cellBytes());
        }
    }

    @Benchmark
    public void isaL() throws Throwable {
        isaL.apply(cellBytes());
    }

    @TearDown
    public void checkOutputs() {
        for (int i = 0; i < outputs.length; i++) {
            if (outputs[i].mismatch(expected[i]) >= 0) {
                throw new IllegalStateException("output " + i + " is wrong");
            }
            // So that the next contender cannot pass on this one's work.
            outputs[i].fill((byte) 0);
        }
    }

    private int cellBytes() {
        return cellKib * 1024;
    }

    private MemorySegment[] randomCells(int count) {
        var random = new Random(count);
        byte[] bytes = new byte[cellBytes()];
        var cells = new MemorySegment[count];
        for (int i = 0; i < count; i++) {
            random.nextBytes(bytes);
            cells[i] = Arena.ofAuto().allocate(bytes.length, 64);
            MemorySegment.copy(bytes, 0, cells[i], JAVA_BYTE, 0, bytes.length);
        }
        return cells;
    }
}
