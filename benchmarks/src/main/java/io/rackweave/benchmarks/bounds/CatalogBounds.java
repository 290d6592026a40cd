package io.rackweave.benchmarks.bounds;

import io.rackweave.testing.Checkout;
import io.rackweave.testing.LeanRequest;
import io.rackweave.testing.LeanS3;
import io.rackweave.testing.NodeProcess;
import io.rackweave.testing.Poll;
import io.rackweave.testing.ProcessCluster;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** Runs each case on a cluster of its own, beside another client, and then kills and restarts the nodes. */
@Command(name = "catalog-bounds", description = "Exits with 1 unless every aim is met.")
public final class CatalogBounds implements Callable<Integer> {
    private enum Case {
        COPIES("PATCH 4,999 times, then 500 copies at once"),
        DELETES("Append 9,000 times, copy 200 times, delete in one batch"),
        VERSIONS("Append 500 and then 5,000 times, with versions"),
        WEDGED("Open what the old release wedged with the copies");

        final String title;

        Case(String title) {
            this.title = title;
        }
    }

    private static final Duration READY_WITHIN = Duration.ofSeconds(15);

    /** A request can leave work behind, such as emptying the trash, and the other client must not suffer from that. */
    private static final Duration AFTERMATH = Duration.ofSeconds(15);

    @Option(
            names = "--case",
            split = ",",
            description = "Any of copies, deletes, versions and wedged. By default all that can run.")
    private List<Case> cases = new ArrayList<>();

    @Option(names = "--scale", description = "Multiplies every count. The default is 1.")
    private double scale = 1;

    @Option(
            names = "--wedged",
            paramLabel = "DIR",
            description = "Keeps the wedged data for later runs, in DIR/scale-SCALE. The default is target/wedged.")
    private Path wedgedRoot = Checkout.root().resolve("target/wedged");

    @Parameters(arity = "0..1", paramLabel = "OLD-ARCHIVE", description = "The release that makes the wedged data.")
    private @Nullable Path archive;

    @Option(
            names = {"-h", "--help"},
            usageHelp = true)
    boolean help;

    private CatalogBounds() {}

    public static void main(String[] arguments) {
        System.exit(new CommandLine(new CatalogBounds())
                .setCaseInsensitiveEnumValuesAllowed(true)
                .execute(arguments));
    }

    @Override
    public Integer call() throws InterruptedException {
        if (!(scale > 0 && scale <= 10)) {
            System.err.println("--scale must be above 0 and at most 10.");
            return 2;
        }
        var wedged = new WedgedData(wedgedRoot.resolve("scale-" + scale));
        boolean passed = true;
        for (Case chosen : cases.isEmpty() ? List.of(Case.values()) : cases) {
            if (cases.isEmpty() && chosen == Case.WEDGED && archive == null && !wedged.exists()) continue;
            var card = new Scorecard(chosen.title + (scale == 1 ? "" : ", at scale " + scale));
            try {
                switch (chosen) {
                    case COPIES -> run(card, requests -> requests.patchAndCopy(card));
                    case DELETES -> run(card, requests -> requests.appendCopyAndDelete(card));
                    case VERSIONS -> run(card, requests -> requests.appendWithVersions(card));
                    case WEDGED -> open(wedged, card);
                }
            } catch (IOException | RuntimeException e) {
                card.endedEarly(e);
            }
            passed &= card.print();
        }
        return passed ? 0 : 1;
    }

    @FunctionalInterface
    private interface Load {
        /** Returns the bytes that {@link HeavyRequests#OBJECT} has afterwards. */
        byte[] send(HeavyRequests requests) throws IOException;
    }

    private void run(Scorecard card, Load load) throws IOException, InterruptedException {
        try (ProcessCluster cluster = ProcessCluster.start(SmallHeaps.spec())) {
            var answers = new Answers();
            var bystander = new Bystander(cluster);
            byte[] bytes;
            try (bystander) {
                long start = System.nanoTime();
                bytes = load.send(new HeavyRequests(cluster, answers, scale));
                card.note("Time for all requests", Poll.since(start));
                Thread.sleep(AFTERMATH);
            } finally {
                card.check("Answers", answers, "200 or SlowDown", answers.areAllSuccessOrSlowDown());
                bystander.report(card);
                card.check(
                        "Nodes running",
                        cluster.running().size(),
                        "3",
                        cluster.running().size() == 3);
            }
            // All go first, so that no checkpoint of a later start shortens what they replay.
            card.atMost(
                    "Ready and serving after kill -9 of all nodes", restart(cluster, cluster.nodes()), READY_WITHIN);
            card.atMost(
                    "Ready and serving after kill -9 of the leader",
                    restart(cluster, List.of(cluster.leader())),
                    READY_WITHIN);
            try (LeanS3 s3 = cluster.leader().leanS3(SmallHeaps.TIMEOUT)) {
                answers.requireBytes(s3, HeavyRequests.OBJECT, bytes);
            }
        }
    }

    private static Duration restart(ProcessCluster cluster, List<NodeProcess> nodes) throws IOException {
        long start = System.nanoTime();
        cluster.kill(nodes);
        nodes.forEach(NodeProcess::start);
        for (NodeProcess node : nodes) {
            node.awaitReady();
            try (LeanS3 s3 = node.leanS3(SmallHeaps.TIMEOUT)) {
                LeanRequest.of("HEAD", HeavyRequests.OBJECT).require(s3);
            }
        }
        Duration taken = Poll.since(start);
        cluster.startAll();
        return taken;
    }

    private void open(WedgedData wedged, Scorecard card) throws IOException {
        if (!wedged.exists()) {
            if (archive == null)
                throw new IOException(wedged.directory() + " has no wedged data. Give the old archive.");
            wedged.make(archive, scale, card);
            System.out.println("The wedged data stays in " + wedged.directory());
        }
        wedged.open(card);
    }
}
