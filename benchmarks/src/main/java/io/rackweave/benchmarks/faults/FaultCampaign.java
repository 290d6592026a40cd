package io.rackweave.benchmarks.faults;

import com.fasterxml.jackson.databind.JsonNode;
import io.rackweave.config.RackId;
import io.rackweave.testing.LeanS3;
import io.rackweave.testing.NodeProcess;
import io.rackweave.testing.Poll;
import java.io.IOException;
import java.nio.file.Files;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Random;
import java.util.SplittableRandom;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.Stream;

/**
 * {@code fault-campaign [FAULTS [OPERATIONS [SEED]]]}: by default 500 faults over 500,000 operations. The seed fixes
 * the draws but not their timing, so a run cannot be repeated exactly, and a failed one keeps its history and logs.
 */
public final class FaultCampaign {
    private static final Duration PROGRESS_EVERY = Duration.ofSeconds(30);

    /** About what a fault takes, with its share of holding and healing. The clients' pace is set to match. */
    private static final double SECONDS_A_FAULT = 2.4;

    /** With fewer, a rare kind may not get its turn. */
    private static final int FAULTS_FOR_EVERY_KIND = 400;

    private static final int WARM_UP_OPERATIONS = 1000;

    private final Testbed testbed;
    private final Ledger ledger;
    private final int faults;
    private final long operations;
    private final Random random;
    private final Allowance allowance = new Allowance();
    private final Operator operator;
    private final Clients clients;
    private final Storms storms;
    private final Healing healing;
    private final Deque<RackId> racksToRenew;
    private volatile boolean watching = true;

    private FaultCampaign(Testbed testbed, Ledger ledger, int faults, long operations, long seed) {
        this.testbed = testbed;
        this.ledger = ledger;
        this.faults = faults;
        this.operations = operations;
        random = new Random(seed);
        operator = new Operator(testbed, ledger, new Random(random.nextLong()));
        int pace = (int) Math.ceil(operations / (faults * SECONDS_A_FAULT));
        clients = new Clients(ledger, new SplittableRandom(seed), pace);
        storms = new Storms(testbed, ledger, allowance, operator, random);
        healing = new Healing(testbed, ledger, operator);
        racksToRenew = new ArrayDeque<>(testbed.cluster().config().topology().racks());
    }

    public static void main(String[] arguments) throws IOException, InterruptedException {
        if (arguments.length > 3 || !Stream.of(arguments).allMatch(argument -> argument.matches("[1-9][0-9]{0,8}"))) {
            System.err.println("Usage: fault-campaign [FAULTS [OPERATIONS [SEED]]], each a positive whole number");
            System.exit(2);
        }
        if (!SmallDisks.mountsAreOurOwn()) System.exit(SmallDisks.runWithOwnMounts(FaultCampaign.class, arguments));
        int faults = arguments.length > 0 ? Integer.parseInt(arguments[0]) : 500;
        long operations = arguments.length > 1 ? Long.parseLong(arguments[1]) : 1000L * faults;
        long seed = arguments.length > 2 ? Long.parseLong(arguments[2]) : new Random().nextInt(1, 1_000_000_000);
        Checker checker = Checker.build();
        boolean passed;
        try (var testbed = new Testbed();
                var journal = new Journal(testbed.file("campaign.log"));
                var history = new History(testbed.file("history.jsonl"))) {
            journal.say("Seed " + seed + ". Every fault and the nodes' logs are in " + testbed.file(""));
            var findings = new Findings(journal);
            var ledger = new Ledger(
                    journal, findings, history, new Availability(System.nanoTime()), new Groups(), new Values());
            new FaultCampaign(testbed, ledger, faults, operations, seed).run(checker);
            passed = findings.total() == 0;
            if (passed) Files.delete(history.file());
            journal.say(
                    passed
                            ? "PASSED"
                            : "FAILED with seed " + seed + ". The history and the logs stay in " + testbed.file(""));
        }
        System.exit(passed ? 0 : 1);
    }

    private void run(Checker checker) throws IOException, InterruptedException {
        testbed.start();
        try (LeanS3 s3 = testbed.cluster().nodes().getFirst().leanS3(Duration.ofMinutes(1))) {
            Groups.createBuckets(s3);
        }
        for (NodeProcess node : testbed.cluster().nodes()) {
            allowance.add(node.id(), node.config().rack());
            operator.gateways().add(node.id());
            clients.startOn(node);
        }
        Thread.startVirtualThread(this::watch);
        try {
            // The first faults should meet data, and nodes that have loaded their code.
            Poll.until(
                    "the clients are under way",
                    Duration.ofMinutes(5),
                    () -> ledger.availability().tally().answered() >= Math.min(operations, WARM_UP_OPERATIONS));
            injectAll();
        } finally {
            clients.stopOn(testbed.hosts());
        }
        Availability.Tally tally = ledger.availability().tally();
        Duration underFaults = ledger.journal().elapsed();
        int objects = audit();
        watching = false;
        ledger.journal().say("Checking the history");
        checker.check(ledger.history(), ledger.findings());
        var verdict = new Verdict(ledger.findings(), ledger.history(), storms, operator, tally);
        verdict.requireTested(faults, operations, faults >= FAULTS_FOR_EVERY_KIND);
        verdict.print(underFaults, objects);
    }

    private void injectAll() throws InterruptedException {
        var replacement = new Replacement(testbed, ledger, allowance, operator, clients);
        for (int round = 0;
                storms.count() < faults || ledger.availability().tally().answered() < operations;
                round++) {
            boolean withDamage = round % 4 == 0;
            // Now and then for so long that the leader closes the leases of the nodes that are away.
            Duration hold =
                    round % 8 == 6 ? Duration.ofSeconds(45) : Availability.GRACE.plusSeconds(random.nextInt(5, 9));
            if (round % 9 == 1 && !racksToRenew.isEmpty()) {
                NodeProcess old =
                        testbed.cluster().rack(racksToRenew.remove().value()).get(random.nextInt(3));
                Thread renewal = replacement.begin(old);
                storms.round(withDamage, hold);
                // The jobs are to meet faults to their end, within reason.
                if (renewal.isAlive()) storms.round(false, hold);
                renewal.join();
                if (isBroken() || !healing.awaitWhole()) return;
                replacement.retire(old);
            } else {
                storms.round(withDamage, hold);
            }
            if (isBroken() || (withDamage && !healing.afterDamage())) return;
            allowance.noteRepaired();
        }
    }

    /** Further faults would exceed the tolerance. */
    private boolean isBroken() {
        return ledger.findings().count(Findings.Kind.NODE_FAILED)
                        + ledger.findings().count(Findings.Kind.NOT_HEALED)
                > 0;
    }

    /** Returns the number of objects. */
    private int audit() {
        var audit = new Audit(testbed, ledger, clients, healing);
        ledger.journal().say("The faults are over. Waiting for the cluster to heal");
        boolean whole = !isBroken() && healing.finish();
        ledger.journal().say("Reading every object");
        audit.readEverything();
        if (!whole) return 0;
        try {
            ledger.journal().say("Comparing the chunk files with the objects");
            int objects = audit.compareChunks();
            ledger.journal().say("Reading every object with a rack down");
            List<RackId> racks = testbed.cluster().config().topology().racks();
            audit.readEverythingWithoutARack(racks.get(random.nextInt(racks.size())));
            ledger.journal().say("Deleting every object");
            audit.deleteEverything();
            return objects;
        } catch (IOException | RuntimeException e) {
            // The history is still worth checking.
            ledger.findings().add(Findings.Kind.NOT_TESTED, "the audit ended with " + e);
            return 0;
        }
    }

    private void watch() {
        for (long shown = System.nanoTime();
                watching;
                LockSupport.parkNanos(Duration.ofSeconds(1).toNanos())) {
            operator.look();
            if (Poll.since(shown).compareTo(PROGRESS_EVERY) < 0) continue;
            shown = System.nanoTime();
            Availability.Tally tally = ledger.availability().tally();
            JsonNode status = operator.lastStatus();
            ledger.journal()
                    .say(
                            "%d faults, %d operations, %d errors at live nodes, %d problems; leader %s, %s degraded stripes"
                                    .formatted(
                                            storms.count(),
                                            tally.answered(),
                                            tally.errorsAtLiveNodes(),
                                            ledger.findings().total(),
                                            status.path("leader").asText(),
                                            status.path("degradedStripes")));
        }
    }
}
