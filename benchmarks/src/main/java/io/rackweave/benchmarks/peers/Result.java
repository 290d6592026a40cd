package io.rackweave.benchmarks.peers;

import java.time.Duration;
import java.util.List;
import java.util.function.ToDoubleFunction;

/**
 * The figures of one run of warp.
 *
 * @param perSecond objects, or for a listing keys
 * @param cpuMillisEach of all the store's processes
 * @param residentMebibytes of its largest process
 */
record Result(double perSecond, double p99Millis, double cpuMillisEach, double residentMebibytes) {
    /** With the work that a run of this length left for later. */
    Result plus(Duration run, Duration later, Duration laterCpu) {
        double requests = perSecond * run.toMillis() / 1000;
        return new Result(
                1000 * requests / run.plus(later).toMillis(),
                p99Millis,
                cpuMillisEach + laterCpu.toMillis() / requests,
                residentMebibytes);
    }

    /** Of each figure by itself. */
    static Result median(List<Result> runs) {
        return new Result(
                median(runs, Result::perSecond),
                median(runs, Result::p99Millis),
                median(runs, Result::cpuMillisEach),
                median(runs, Result::residentMebibytes));
    }

    private static double median(List<Result> runs, ToDoubleFunction<Result> figure) {
        double[] sorted = runs.stream().mapToDouble(figure).sorted().toArray();
        return (sorted[(sorted.length - 1) / 2] + sorted[sorted.length / 2]) / 2;
    }
}
