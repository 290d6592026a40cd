package io.rackweave.repair.recovery;

import io.rackweave.config.NodeId;
import io.rackweave.metadata.proto.FindStripes;
import io.rackweave.metadata.proto.Stripe;
import io.rackweave.repair.jobs.Job;
import io.rackweave.repair.jobs.JobOutcome;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Works on a set of stripes in rounds, those nearest to loss first, until all are whole or nothing more helps. */
final class Mending {
    /** Which stripes a job answers for. */
    interface Scope {
        FindStripes search() throws IOException;

        /** A node to treat as lost as soon as it is down. */
        default Optional<NodeId> lost() {
            return Optional.empty();
        }
    }

    private static final Duration BETWEEN_ROUNDS = Duration.ofSeconds(1);
    private static final int FRUITLESS_ROUNDS = 5;

    private final Tools tools;
    private final Job job;
    private final Scope scope;
    private final StripeRepair.Shared shared;
    private final Optional<NodeId> knownLost;
    private @Nullable Exception lastFailure;

    Mending(Tools tools, Job job, Scope scope) {
        this.tools = tools;
        this.job = job;
        this.scope = scope;
        this.shared = new StripeRepair.Shared(
                tools,
                job,
                this::outlook,
                tools.newTriage(),
                new Planning(tools.newPlanner()),
                new Publisher(tools.catalog()));
        this.knownLost = scope.lost().filter(node -> !outlook().isUp(node));
    }

    /** Does what can be done now, and returns what is left. */
    Survey work() throws IOException, InterruptedException {
        int fruitless = 0;
        while (true) {
            Outlook outlook = outlook();
            FindStripes search = scope.search();
            Survey survey = survey(search, outlook);
            job.expect(survey.bytes());
            if (survey.margins().isEmpty() || fruitless == FRUITLESS_ROUNDS) {
                return survey;
            }
            var pass = new Pass(shared, survey);
            for (int margin : survey.margins()) {
                if (outlook().isLike(outlook)) {
                    job.say(activity(margin, survey.stripesAt(margin)));
                    pass.run(search, margin, outlook);
                }
            }
            lastFailure = pass.lastFailure();
            if (pass.stripesChanged() > 0) {
                fruitless = 0;
            } else {
                fruitless += pass.wasContended() ? 0 : 1;
                // Only this survey knows which stripes the pass has found to be beyond repair.
                if (survey.hasGivenUpAny()
                        && (fruitless == FRUITLESS_ROUNDS
                                || (survey.stripesToWorkOn() == 0 && outlook().isLike(outlook)))) {
                    return survey;
                }
                job.sleep(BETWEEN_ROUNDS);
            }
        }
    }

    /** Like {@link #work}, but outwaits restarts, and gives the outcome of a job that is to make all of it whole. */
    JobOutcome finish(String whenWhole) throws IOException, InterruptedException {
        while (true) {
            Outlook outlook = outlook();
            Survey left = work();
            if (left.isWhole()) {
                return JobOutcome.done(whenWhole);
            }
            job.say("Waiting for nodes that may be restarting. " + describe(left));
            while (outlook().isLike(outlook) && isANodeRestarting()) {
                job.sleep(BETWEEN_ROUNDS);
            }
            if (outlook().isLike(outlook)) {
                List<String> objects = tools.index().objectsIn(left.examples());
                return new JobOutcome(false, describe(left), left.stripesBlocked() + left.stripesToWorkOn(), objects);
            }
        }
    }

    Outlook outlook() {
        return Outlook.of(tools.cluster(), scope.lost());
    }

    private boolean isANodeRestarting() {
        return Outlook.of(tools.cluster(), knownLost).awaited().stream()
                .anyMatch(node -> tools.cluster().downFor(node).compareTo(Recovery.RESTART_TIME) < 0);
    }

    private Survey survey(FindStripes search, Outlook outlook) throws IOException {
        var survey = new Survey();
        tools.index().forEachPage(0, search, page -> {
            for (Stripe stripe : page.stripes()) {
                survey.add(stripe, shared.triage().judge(stripe, page.damaged(), outlook));
            }
        });
        return survey;
    }

    String describe(Survey left) {
        if (left.stripesToWorkOn() == 0) {
            return left.obstacles();
        }
        String cause = lastFailure == null ? "it changed under each attempt" : lastFailure.getMessage();
        return "%s %s: repair keeps failing (%s)."
                .formatted(left.obstacles(), Survey.stripes(left.stripesToWorkOn()), cause)
                .strip();
    }

    private static String activity(int margin, long stripes) {
        return margin == Integer.MAX_VALUE
                ? "Re-encoding %s at full width.".formatted(Survey.stripes(stripes))
                : "Rebuilding %s with %d to spare.".formatted(Survey.stripes(stripes), margin);
    }
}
