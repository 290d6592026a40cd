package io.rackweave.benchmarks.bounds;

import io.rackweave.benchmarks.lab.Table;
import java.time.Duration;

/** An experiment's figures beside their aims. */
final class Scorecard {
    private final Table table;
    private boolean passed = true;

    Scorecard(String title) {
        System.out.println(title + "...");
        table = new Table(title, "Measured", "Aim", "Met");
    }

    void note(String figure, Object measured) {
        table.row(figure, measured, "", "");
    }

    void check(String figure, Object measured, String aim, boolean met) {
        table.row(figure, measured, aim, met ? "yes" : "NO");
        passed &= met;
    }

    void atMost(String figure, Duration measured, Duration aim) {
        check(figure, measured, "at most " + aim.toSeconds() + " s", measured.compareTo(aim) <= 0);
    }

    void endedEarly(Exception cause) {
        System.out.println("The run ended early: " + cause);
        check("Ran to its end", "no", "yes", false);
    }

    /** Returns whether every aim was met. */
    boolean print() {
        table.print();
        return passed;
    }
}
