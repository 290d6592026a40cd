package io.rackweave.benchmarks.faults;

import io.rackweave.testing.NodeProcess;
import io.rackweave.testing.Poll;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;

/** Renews one node of a rack while a storm goes on: adds a new one, rebalances, and drains an old one. */
record Replacement(Testbed testbed, Ledger ledger, Allowance allowance, Operator operator, Clients clients) {
    private static final Duration PATIENCE = Duration.ofMinutes(3);

    /** Call it between rounds. The rest goes on in the returned thread; after that, {@link #retire} the old node. */
    Thread begin(NodeProcess old) {
        NodeProcess added = testbed.addNode(old.config().rack());
        // From now on its rack is larger than what a fault may take.
        allowance.add(added.id(), added.config().rack());
        allowance.spare(added.id());
        return Thread.startVirtualThread(() -> {
            try {
                join(added);
                operator.finish("rebalance");
                drain(old);
            } catch (InterruptedException | RuntimeException e) {
                ledger.findings().add(Findings.Kind.NODE_FAILED, "replacing " + old + " by " + added + ": " + e);
            }
        });
    }

    private void join(NodeProcess added) {
        added.start();
        added.awaitReady();
        ledger.journal().say(added + " has joined");
        operator.gateways().add(added.id());
        clients.startOn(added);
        allowance.unspare(added.id());
    }

    /** A drained node ends by itself, which neither a client nor a restart could tell from a failure. */
    private void drain(NodeProcess old) throws InterruptedException {
        Poll.until(old + " is under no fault", PATIENCE, () -> allowance.spare(old.id()));
        operator.gateways().remove(old.id());
        clients.stopOn(List.of(old.id()));
        operator.finish("nodes/" + old + "/drain")
                .ifPresent(_ -> ledger.journal().say(old + " is drained"));
    }

    void retire(NodeProcess old) {
        List<Path> left = old.chunkFiles();
        if (!left.isEmpty())
            ledger.findings().add(Findings.Kind.STRAY_CHUNK, "the drained " + old + " has " + left.size());
        allowance.remove(old.id());
        testbed.cluster().retire(old.id().value());
    }
}
