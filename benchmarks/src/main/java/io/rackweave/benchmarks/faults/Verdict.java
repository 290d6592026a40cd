package io.rackweave.benchmarks.faults;

import io.rackweave.benchmarks.lab.Table;
import java.time.Duration;
import java.util.List;
import java.util.stream.Stream;

/** Judges whether a campaign tested what it set out to, and prints its figures. */
record Verdict(Findings findings, History history, Storms storms, Operator operator, Availability.Tally tally) {
    private static final List<String> JOBS = List.of("commit", "compact", "recover", "scrub", "rebalance", "drain");

    void requireTested(int faults, long operations, boolean everyKind) {
        require(storms.count() >= faults, "only " + storms.count() + " faults were injected");
        require(tally.answered() >= operations, "only " + tally.answered() + " operations were answered");
        require(tally.underOldFaults() > 0, "no operation met a fault that was over 10 s old");
        if (!everyKind) return;
        kinds().forEach(kind -> require(storms.count(kind) > 0, "there was no fault of the kind " + kind));
        for (Writes.Kind kind : Writes.Kind.values()) require(history.done(kind) > 0, "no " + kind + " succeeded");
        JOBS.forEach(job -> require(operator.jobs(job, "done") > 0, "no " + job + " job was done"));
    }

    private void require(boolean holds, String otherwise) {
        if (!holds) findings.add(Findings.Kind.NOT_TESTED, otherwise);
    }

    private static List<FaultKind> kinds() {
        return FaultKind.mix().stream().distinct().toList();
    }

    void print(Duration underFaults, int objects) {
        var faults = new Table("Fault", "Any node", "The leader", "A rack");
        for (FaultKind.Harm harm : FaultKind.Harm.values()) {
            Stream<Object> counts = Stream.of(FaultKind.Scope.values())
                    .map(scope -> new FaultKind(harm, scope))
                    .map(kind -> kinds().contains(kind) ? "" + storms.count(kind) : "");
            faults.row(Stream.concat(Stream.of(harm), counts).toArray());
        }
        faults.print();

        var jobs = new Table("Job", "Done", "Failed");
        JOBS.forEach(job -> jobs.row(job, operator.jobs(job, "done"), operator.jobs(job, "failed")));
        jobs.print();

        var writes = new Table("Write", "Done");
        for (Writes.Kind kind : Writes.Kind.values()) writes.row(kind, history.done(kind));
        writes.print();

        var figures = new Table("Figure", "Value");
        figures.row("Time until the last fault ended", underFaults);
        figures.row("Faults", storms.count());
        figures.row("Operations answered", tally.answered());
        figures.row("Of those, at live nodes under faults over 10 s old", tally.underOldFaults());
        figures.row("SlowDown under overload or a slow applier", tally.slowDowns());
        figures.row("Errors at live nodes", tally.errorsAtLiveNodes());
        figures.row("The latest of them, after a fault", tally.latestError());
        figures.row("Slowest answer of a live node", tally.slowest());
        figures.row("Errors at nodes that were dead, frozen, cut off or on a hung disk", tally.errorsElsewhere());
        figures.row("Objects and versions at the end", objects);
        for (Findings.Kind kind : Findings.Kind.values()) figures.row(kind.heading, findings.count(kind));
        figures.print();
    }
}
