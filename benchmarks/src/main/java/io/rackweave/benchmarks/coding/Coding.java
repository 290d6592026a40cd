package io.rackweave.benchmarks.coding;

import io.rackweave.benchmarks.lab.Table;
import io.rackweave.ec.Kernel;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.openjdk.jmh.annotations.Mode;
import org.openjdk.jmh.runner.Runner;
import org.openjdk.jmh.runner.RunnerException;
import org.openjdk.jmh.runner.options.Options;
import org.openjdk.jmh.runner.options.OptionsBuilder;
import org.openjdk.jmh.runner.options.TimeValue;
import org.openjdk.jmh.runner.options.VerboseMode;

/** Runs {@link CodingBenchmark} under JMH and prints the ratios. Arguments replace the cell sizes, in KiB. */
public final class Coding {
    private static final int WARM_UP_KIB = 64 * 1024;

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
        System.out.println("Kernel: " + Kernel.best().name() + ". Each case takes about 5 s.");
        var table = new Table("Code", "Cell", "Operation", "Rackweave, GB/s", "ISA-L, GB/s", "Ratio");
        for (String code : List.of("6,3", "10,4")) {
            for (String cellKib : args.length > 0 ? List.of(args) : List.of("64", "256", "1024")) {
                for (String operation : List.of("encode", "decode")) {
                    // One right after the other, so that both meet the same state of the machine.
                    double ours = gigabytesPerSecond("rackweave", code, cellKib, operation);
                    double theirs = gigabytesPerSecond("isaL", code, cellKib, operation);
                    table.row("RS(" + code + ")", cellKib + " KiB", operation, ours, theirs, ours / theirs);
                }
            }
        }
        table.print();
    }

    /** Data bytes a second, in the median call, which other processes seldom interrupt. */
    private static double gigabytesPerSecond(String method, String code, String cellKib, String operation)
            throws RunnerException {
        Options options = new OptionsBuilder()
                .include(CodingBenchmark.class.getName() + "." + method)
                .param("code", code)
                .param("cellKib", cellKib)
                .param("operation", operation)
                .forks(1)
                .mode(Mode.SampleTime)
                .timeUnit(TimeUnit.NANOSECONDS)
                // Warming up by work, with the compiler in the foreground, finishes however busy the machine is.
                .jvmArgsAppend("-Xbatch")
                .warmupBatchSize(Math.ceilDiv(WARM_UP_KIB, Integer.parseInt(cellKib)))
                .warmupIterations(2)
                .warmupTime(TimeValue.milliseconds(100))
                .measurementIterations(5)
                .measurementTime(TimeValue.milliseconds(100))
                .shouldFailOnError(true)
                .verbosity(VerboseMode.SILENT)
                .build();
        double nanosPerRow = new Runner(options)
                .runSingle()
                .getPrimaryResult()
                .getStatistics()
                .getPercentile(50);
        return 1024.0 * Integer.parseInt(cellKib) * CodingBenchmark.parse(code).dataChunks() / nanosPerRow;
    }
}
