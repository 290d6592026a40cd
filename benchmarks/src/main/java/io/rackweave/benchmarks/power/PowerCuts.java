package io.rackweave.benchmarks.power;

import io.rackweave.benchmarks.lab.Table;
import io.rackweave.testing.Poll;
import io.rackweave.testing.power.LossException;
import io.rackweave.testing.power.PowerCutRun;
import java.io.IOException;
import java.util.Random;

/** {@code power-cuts [CUTS [SEED [NODES_PER_RACK]]]}: three racks lose their power all at once, many times. */
public final class PowerCuts {
    static final String LOSS = "LOSS: ";

    private PowerCuts() {}

    public static void main(String[] arguments) throws IOException {
        int cuts = arguments.length > 0 ? Integer.parseInt(arguments[0]) : 200;
        long seed = arguments.length > 1 ? Long.parseLong(arguments[1]) : new Random().nextLong();
        int perRack = arguments.length > 2 ? Integer.parseInt(arguments[2]) : 1;
        long start = System.nanoTime();
        int status = 0;
        try (var run = new PowerCutRun(seed, perRack, perRack, perRack)) {
            for (int cut = 1; cut <= cuts; cut++) {
                run.cutOnce();
                System.out.println("Cut " + cut + ": whole, after " + run.acknowledgedWrites() + " writes");
            }
            var table = new Table("Seed", "Nodes", "Cuts", "With writes pending", "Acknowledged writes", "Time");
            table.row(
                    seed, 3 * perRack, cuts, run.cutsWithPendingWrites(), run.acknowledgedWrites(), Poll.since(start));
            table.print();
        } catch (LossException e) {
            System.out.println(LOSS + e.getMessage());
            status = 1;
        }
        System.exit(status);
    }
}
