package io.rackweave.server.members;

import io.rackweave.config.NodeId;
import io.rackweave.config.NodeState;
import io.rackweave.metadata.Catalog;
import io.rackweave.metadata.proto.Command;
import io.rackweave.metadata.proto.ForgetFiles;
import io.rackweave.metadata.proto.JudgeFiles;
import io.rackweave.metadata.proto.Query;
import io.rackweave.metadata.proto.Verdicts;
import io.rackweave.repair.jobs.Job;
import io.rackweave.repair.jobs.JobOutcome;
import io.rackweave.repair.move.Departure;
import io.rackweave.transport.PeerException;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;

/** The last step of a drain: has the emptied disk or nodes delete their files, and removes the nodes. */
record DrainEnd(Drains drains, Departure departure, Job job) {
    private static final Duration POLL = Duration.ofSeconds(1);
    private static final Duration DELETE_PATIENCE = Duration.ofMinutes(2);

    JobOutcome finish() throws IOException, InterruptedException {
        return departure.isWholeNodes() ? remove() : releaseDisk();
    }

    private JobOutcome remove() throws IOException, InterruptedException {
        var littered = new ArrayList<NodeId>();
        for (NodeId node : departure.nodes()) {
            if (!deleteFiles(node)) {
                littered.add(node);
            }
        }
        drains.registry().setStates(departure.nodes(), (node, now) -> {
            if (now.isActive(node)) {
                throw new IOException("the drain was called off");
            }
            return NodeState.REMOVED;
        });
        drains.awaitEveryoneKnows(job);
        return JobOutcome.done("Removed " + job.subject() + ", which can now be stopped and wiped."
                + (littered.isEmpty() ? "" : " " + littered + " did not delete all files, but none is in use."));
    }

    private JobOutcome releaseDisk() throws IOException {
        NodeId node = departure.nodes().getFirst();
        if (drains.health().isUp(node)) {
            drains.vacancy().vacate(node, drains.health());
        }
        return JobOutcome.done("Emptied " + departure + ". Take it out of the node's 'data', and restart the node.");
    }

    /** False if the node is up and keeps some, as one with a broken disk may. */
    private boolean deleteFiles(NodeId node) throws IOException, InterruptedException {
        job.say("Waiting for " + node + " to delete its files.");
        long polls = DELETE_PATIENCE.dividedBy(POLL);
        while (drains.health().isUp(node) && !isVacated(node) && --polls > 0) {
            job.sleep(POLL);
        }
        // A dead node never says that it has deleted them, and the catalog would list them for ever.
        Catalog catalog = drains.registry().catalog();
        var question = Query.newBuilder().setJudgeFiles(JudgeFiles.newBuilder().setNode(node.value()));
        for (Verdicts verdicts = catalog.query(question, Verdicts.parser());
                verdicts.getDroppedCount() > 0;
                verdicts = catalog.query(question, Verdicts.parser())) {
            catalog.submit(Command.newBuilder()
                    .setForgetFiles(
                            ForgetFiles.newBuilder().setNode(node.value()).addAllFiles(verdicts.getDroppedList())));
        }
        return polls > 0;
    }

    private boolean isVacated(NodeId node) throws IOException {
        try {
            return drains.vacancy().vacate(node, drains.health());
        } catch (PeerException e) {
            job.say("Waiting for files to be deleted: " + e.getMessage());
            return false;
        }
    }
}
