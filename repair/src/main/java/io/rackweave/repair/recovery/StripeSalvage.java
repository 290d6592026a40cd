package io.rackweave.repair.recovery;

import io.rackweave.metadata.Lease;
import io.rackweave.metadata.StripeFiles;
import io.rackweave.metadata.proto.Chunk;
import io.rackweave.metadata.proto.Holder;
import io.rackweave.metadata.proto.Stripe;
import io.rackweave.repair.planner.Solver;
import io.rackweave.repair.proto.SalvageReply;
import io.rackweave.repair.proto.SalvageRequest;
import io.rackweave.stripes.plan.Output;
import io.rackweave.stripes.salvage.BlockMap;
import io.rackweave.stripes.salvage.BlockReader;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;

/**
 * Repairs the partly sound copies of a stripe that has too few whole ones. Copies of which nothing is left are then
 * rebuilt in the ordinary way, which sends far less across racks.
 */
record StripeSalvage(StripeRepair.Shared shared, long stripeId, Consumer<Verdict.Salvage> onHopeless) {
    /** Whether any copy was replaced. */
    boolean run() throws IOException {
        Tools tools = shared.tools();
        StripeIndex.Page now = tools.index().only(stripeId);
        Outlook outlook = shared.outlook().get();
        if (now.isEmpty()
                || !(shared.triage().judge(now.stripes().getFirst(), now.damaged(), outlook)
                        instanceof Verdict.Salvage work)) {
            return false;
        }
        BlockMap map = surveyDamaged(work, tools);
        if (!repairable(work, map, outlook).isEmpty()) {
            // The other copies are read only now, since there may be very many stripes that nothing can help.
            BlockReader reader = tools.salvage().reader();
            BlockMap others = BlockMap.survey(
                    reader,
                    work.stripe(),
                    copy -> outlook.reaches(copy) && !work.damaged().contains(copy));
            tools.index().markDamagedIfCurrent(work.stripe(), List.copyOf(others.damaged()));
            map = map.plus(others);
        }
        List<Integer> outputs = repairable(work, map, outlook);
        if (!outputs.isEmpty()) {
            return repair(work, outputs);
        }
        if (!map.unanswered().isEmpty()) {
            throw map.unanswered().values().iterator().next();
        }
        // Copies that were only now found to be damaged get their turn in the next round.
        if (work.damaged().containsAll(map.damaged())) {
            onHopeless.accept(work);
        }
        return false;
    }

    /** Whether the copies that are known to be damaged leave anything to repair. It changes nothing. */
    static boolean hasProspects(Verdict.Salvage work, Tools tools, Outlook outlook) throws IOException {
        return !repairable(work, surveyDamaged(work, tools), outlook).isEmpty();
    }

    private static BlockMap surveyDamaged(Verdict.Salvage work, Tools tools) throws IOException {
        return BlockMap.survey(tools.salvage().reader(), work.stripe(), work.damaged()::contains);
    }

    /** The outputs whose old copy has some sound blocks, and whose bad ones can all be decoded. */
    private static List<Integer> repairable(Verdict.Salvage work, BlockMap map, Outlook outlook) {
        Verdict.Rebuild rebuild = work.rebuild();
        Set<Set<Holder>> losses = map.losses();
        List<Integer> repairable = new ArrayList<>();
        for (int output = 0; output < rebuild.replaced().size(); output++) {
            int chunk = rebuild.repair().outputs().get(output).chunk();
            var solver = new Solver(rebuild.repair().code(), new int[] {chunk});
            if (map.hasSoundBlocks(rebuild.replaced().get(output))
                    && losses.stream().allMatch(lost -> solver.suffices(soundChunks(work.stripe(), lost, outlook)))) {
                repairable.add(output);
            }
        }
        return repairable;
    }

    private static BitSet soundChunks(Stripe stripe, Set<Holder> lost, Outlook outlook) {
        var sound = new BitSet();
        for (int chunk = 0; chunk < stripe.getChunksCount(); chunk++) {
            List<Holder> copies = stripe.getChunks(chunk).getHoldersList();
            sound.set(chunk, copies.stream().anyMatch(copy -> outlook.reaches(copy) && !lost.contains(copy)));
        }
        return sound;
    }

    /** Each copy is published as soon as it is made, and one that fails does not hold up the others. */
    private boolean repair(Verdict.Salvage work, List<Integer> outputs) throws IOException {
        Stripe stripe = work.stripe();
        List<IOException> failures = new ArrayList<>();
        for (int output : outputs) {
            try {
                stripe = replace(stripe, work.rebuild(), output);
            } catch (InterruptedIOException e) {
                throw e;
            } catch (IOException e) {
                failures.add(e);
            }
        }
        if (failures.size() == outputs.size()) {
            throw failures.getFirst();
        }
        return true;
    }

    /** Returns the stripe's new record. */
    private Stripe replace(Stripe stripe, Verdict.Rebuild rebuild, int index) throws IOException {
        Output output = rebuild.repair().outputs().get(index);
        Stripe.Builder next = stripe.toBuilder().setNarrow(rebuild.narrow());
        SalvageReply reply;
        try (Lease lease = shared.tools().catalog().lease()) {
            long file = lease.nextId();
            reply = shared.tools()
                    .salvage()
                    .order(SalvageRequest.newBuilder()
                            .setStripe(stripeId)
                            .setEpoch(stripe.getEpoch())
                            .setChunk(output.chunk())
                            .setTarget(output.node().value())
                            .setFile(file)
                            .build());
            Chunk.Builder chunk = next.getChunksBuilder(output.chunk());
            chunk.setHolders(
                    chunk.getHoldersList().indexOf(rebuild.replaced().get(index)),
                    Holder.newBuilder()
                            .setNode(output.node().value())
                            .setDisk(reply.getDisk())
                            .setFile(file));
            if (!shared.publisher().publish(StripeFiles.replacement(stripe, next.build()))) {
                throw new IOException("stripe " + stripeId + " changed while it was repaired");
            }
        }
        shared.job().advance(stripe.getChunkBytes(), reply.getCrossRackBytes());
        // What a copy costs is known only afterwards, so it is the next one that waits for the throttle.
        shared.job().admit(reply.getCrossRackBytes());
        return next.build();
    }
}
