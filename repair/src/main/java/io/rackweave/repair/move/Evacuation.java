package io.rackweave.repair.move;

import io.rackweave.config.NodeId;
import io.rackweave.metadata.StripeFiles;
import io.rackweave.metadata.proto.Command;
import io.rackweave.metadata.proto.FindStripes;
import io.rackweave.metadata.proto.Holder;
import io.rackweave.metadata.proto.ReplaceStripes;
import io.rackweave.metadata.proto.Replaced;
import io.rackweave.metadata.proto.Replacement;
import io.rackweave.metadata.proto.Stripe;
import io.rackweave.repair.jobs.Job;
import io.rackweave.repair.recovery.NodeScope;
import io.rackweave.repair.recovery.Outlook;
import io.rackweave.repair.recovery.Tools;
import io.rackweave.repair.recovery.Triage;
import java.io.IOException;
import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.function.Supplier;

/**
 * Takes the chunks that can be read off a disk, a node or a rack. A stripe whose code no longer fits the other nodes is marked as
 * narrow, which has it written again in its class's code.
 *
 * @param disks those of the active nodes that are up
 */
public record Evacuation(Tools tools, Supplier<List<DiskSpace>> disks, Departure departure) {
    /**
     * What is to be done now.
     *
     * @param rewritten the stripes that cannot be moved but can be written again, which have {@code rewrittenBytes}
     * @param blocked the stripes that can be neither, as their class does not fit the nodes that are up and have room
     */
    public record Forecast(MoveEstimate moves, long rewritten, long rewrittenBytes, long blocked) {}

    private static final class Tally {
        long rewritten;
        long rewrittenBytes;
        long blocked;
    }

    public Forecast forecast() throws IOException {
        Outlook outlook = tools.outlook();
        var moves = new MoveEstimate(outlook.config().topology());
        var tally = new Tally();
        // A copy that has to be rebuilt needs a place just as one that is copied.
        DrainPlanner planner =
                planner(outlook, holder -> outlook.reaches(holder) || departure.includes(DiskId.of(holder)));
        stripes()
                .forEach(page -> planner.plan(page).forEach(plan -> {
                    moves.add(plan);
                    if (plan.isEmpty() && reserveRewrite(plan.stripe(), planner, outlook)) {
                        tally.rewritten++;
                        tally.rewrittenBytes += plan.stripe().getDataBytes();
                    } else if (plan.isEmpty()) {
                        tally.blocked++;
                    }
                }));
        return new Forecast(moves, tally.rewritten, tally.rewrittenBytes, tally.blocked);
    }

    /** Goes over the departing stripes once, and returns the last failure if a move was not made. */
    public Optional<String> move(Job job) throws IOException, InterruptedException {
        Outlook outlook = tools.outlook();
        var pass = new MovePass(tools, job, outlook);
        return pass.run(stripes(), planner(outlook, outlook::reaches)) ? Optional.empty() : Optional.of(pass.failure());
    }

    public void markForRewriting() throws IOException {
        Outlook outlook = tools.outlook();
        DrainPlanner planner = planner(outlook, outlook::reaches);
        stripes().run(page -> {
            List<Replacement> marks = planner.plan(page).stream()
                    .filter(StripeMoves::isEmpty)
                    .map(StripeMoves::stripe)
                    .filter(stripe -> !stripe.getNarrow() && reserveRewrite(stripe, planner, outlook))
                    .map(stripe -> StripeFiles.replacement(
                            stripe, stripe.toBuilder().setNarrow(true).build()))
                    .toList();
            while (!marks.isEmpty()) {
                int count = StripeFiles.fitOneCommand(marks.iterator());
                tools.catalog()
                        .submit(
                                Command.newBuilder()
                                        .setReplaceStripes(ReplaceStripes.newBuilder()
                                                .addAllReplacements(marks.subList(0, count))),
                                Replaced.parser());
                marks = marks.subList(count, marks.size());
            }
            return true;
        });
    }

    /** The first of the stripes that still have a chunk there. */
    public List<Long> remaining() throws IOException {
        return tools.index().after(0, search()).stripes().stream()
                .map(Stripe::getId)
                .toList();
    }

    /** A stripe that lacks a departing copy would first need a place to rebuild it. */
    private boolean reserveRewrite(Stripe stripe, DrainPlanner planner, Outlook outlook) {
        return StripeFiles.holders(stripe).stream()
                        .allMatch(holder -> outlook.reaches(holder) || !departure.includes(DiskId.of(holder)))
                && planner.reserveRewrite(
                        stripe,
                        Triage.classOf(stripe, outlook.config()),
                        (storageClass, room) -> Triage.fitsInFull(
                                storageClass,
                                new Outlook(outlook.config(), outlook.disks(), outlook.awaited(), room),
                                tools.random()),
                        tools.random());
    }

    private DrainPlanner planner(Outlook outlook, Predicate<Holder> readable) {
        return new DrainPlanner(
                departure,
                new MoveRule(outlook.config().topology(), readable),
                disks.get(),
                stripe -> Triage.classOf(stripe, outlook.config()).tolerance());
    }

    private StripeWalk stripes() throws IOException {
        return StripeWalk.of(tools.index(), search());
    }

    private FindStripes search() throws IOException {
        return FindStripes.newBuilder()
                .addAllOnDisks(NodeScope.heldBy(departure.nodes(), tools.index()).getOnDisksList().stream()
                        .filter(disk -> departure.includes(new DiskId(new NodeId(disk.getNode()), disk.getDisk())))
                        .toList())
                .build();
    }
}
