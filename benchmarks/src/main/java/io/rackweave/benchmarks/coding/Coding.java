package io.rackweave.benchmarks.coding;

import io.rackweave.benchmarks.lab.Table;
import io.rackweave.ec.Kernel;
import java.lang.management.ManagementFactory;
import java.lang.management.ThreadMXBean;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;
import org.openjdk.jmh.runner.RunnerException;

/** Times {@link CodingBenchmark} on each native kernel and prints the ratios. Arguments replace the cell sizes, in KiB. */
public final class Coding {
    private static final int ROUNDS = 3;
    private static final long ROUND_NANOS = 100_000_000;
    private static final long WARM_UP_NANOS = 500_000_000;
    // Reading the clock is a system call, so it is read once for this much data.
    private static final long BATCH_BYTES = 8 << 20;

    private interface Call {
        void run() throws Throwable;
    }

    /** Speeds in GB of data a second. */
    private record Round(double ours, double theirs) {
        double ratio() {
            return ours / theirs;
        }
    }

    private Coding() {}

    public static void main(String[] args) throws RunnerException {
        if (!IsaL.isInstalled()) {
            System.err.println("ISA-L was not found. Install it; Debian's package is libisal2.");
            System.exit(1);
        }
        if (!Stream.of(args).allMatch(size -> size.matches("[1-9][0-9]{0,4}"))) {
            System.err.println("Usage: benchmarks/run coding [CELL_KIB...], with sizes from 1 to 99999");
            System.exit(2);
        }
        System.out.println("The server's kernel: " + Kernel.best().name());
        System.out.println("Ratio to ISA-L (GB/s of Rackweave / of ISA-L). Kernels of AVX2 meet its AVX2 routines.");
        try {
            compare(kernels(), args.length > 0 ? List.of(args) : List.of("64", "256", "1024"));
        } catch (Throwable e) {
            throw new RunnerException("the benchmark failed", e);
        }
    }

    private static List<String> kernels() {
        List<String> available = Stream.of("gfni-avx512", "avx512", "gfni-avx2", "avx2")
                .filter(name -> Kernel.named(name).isPresent())
                .toList();
        return available.isEmpty() ? List.of("best") : available;
    }

    private static void compare(List<String> kernels, List<String> cellSizes) throws Throwable {
        for (String kernel : kernels) {
            round(prepare(kernel, "6,3", "4", "decode"), WARM_UP_NANOS);
        }
        var table = new Table(
                Stream.concat(Stream.of("Work", "Cell"), kernels.stream()).toArray(String[]::new));
        for (String cellKib : cellSizes) {
            for (String code : List.of("6,3", "10,4")) {
                for (String operation : List.of("encode", "decode")) {
                    var row = new ArrayList<>(List.of("RS(" + code + ") " + operation, cellKib + " KiB"));
                    for (String kernel : kernels) {
                        row.add(measure(prepare(kernel, code, cellKib, operation)));
                    }
                    table.row(row.toArray());
                }
            }
        }
        table.print();
    }

    private static CodingBenchmark prepare(String kernel, String code, String cellKib, String operation)
            throws Throwable {
        var benchmark = new CodingBenchmark();
        benchmark.kernel = kernel;
        benchmark.code = code;
        benchmark.cellKib = Integer.parseInt(cellKib);
        benchmark.operation = operation;
        benchmark.prepare();
        return benchmark;
    }

    private static String measure(CodingBenchmark benchmark) throws Throwable {
        benchmark.rackweave();
        benchmark.checkOutputs();
        benchmark.isaL();
        benchmark.checkOutputs();

        var rounds = new ArrayList<Round>();
        for (int i = 0; i < ROUNDS; i++) {
            rounds.add(round(benchmark, ROUND_NANOS));
        }
        rounds.sort(Comparator.comparingDouble(Round::ratio));
        Round median = rounds.get(ROUNDS / 2);
        return String.format(Locale.ROOT, "%.2f (%.1f / %.1f)", median.ratio(), median.ours(), median.theirs());
    }

    /** The two take turns of about a millisecond, because a virtual core's speed can halve from one moment to the next. */
    private static Round round(CodingBenchmark benchmark, long nanos) throws Throwable {
        long rowBytes = 1024L
                * benchmark.cellKib
                * CodingBenchmark.parse(benchmark.code).dataChunks();
        long calls = Math.ceilDiv(BATCH_BYTES, rowBytes);
        double bytes = 0;
        long ours = 0;
        long theirs = 0;
        while (ours + theirs < nanos) {
            ours += timeBatch(benchmark::rackweave, calls);
            theirs += timeBatch(benchmark::isaL, calls);
            bytes += (double) calls * rowBytes;
        }
        return new Round(bytes / ours, bytes / theirs);
    }

    /** Nanoseconds of this thread's CPU time, which leaves out the turns of other processes. */
    private static long timeBatch(Call call, long calls) throws Throwable {
        ThreadMXBean threads = ManagementFactory.getThreadMXBean();
        long start = threads.getCurrentThreadCpuTime();
        for (long i = 0; i < calls; i++) {
            call.run();
        }
        return threads.getCurrentThreadCpuTime() - start;
    }
}
