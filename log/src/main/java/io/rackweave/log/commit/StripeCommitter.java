package io.rackweave.log.commit;

import static io.rackweave.log.commit.CommitWorker.PATIENCE;
import static io.rackweave.log.commit.CommitWorker.holder;
import static io.rackweave.log.commit.CommitWorker.ref;

import io.rackweave.chunkstore.ChunkClient;
import io.rackweave.chunkstore.ChunkException;
import io.rackweave.chunkstore.SealedChunk;
import io.rackweave.config.NodeId;
import io.rackweave.log.commit.CommitPlanner.CommitPlan;
import io.rackweave.log.proto.CopyOrder;
import io.rackweave.log.proto.DataOrder;
import io.rackweave.log.proto.RackOrder;
import io.rackweave.log.proto.RackRoute;
import io.rackweave.log.proto.Staged;
import io.rackweave.log.proto.Update;
import io.rackweave.metadata.Catalog;
import io.rackweave.metadata.Lease;
import io.rackweave.metadata.StripeFiles;
import io.rackweave.metadata.proto.Command;
import io.rackweave.metadata.proto.LoggedWrite;
import io.rackweave.metadata.proto.PendingPage;
import io.rackweave.metadata.proto.RecordCommit;
import io.rackweave.metadata.proto.ReplaceStripes;
import io.rackweave.metadata.proto.ReportDamage;
import io.rackweave.metadata.proto.Slot;
import io.rackweave.metadata.proto.Stripe;
import io.rackweave.metadata.proto.StripeFile;
import io.rackweave.stripes.ClusterHealth;
import io.rackweave.stripes.Stripes;
import io.rackweave.transport.Parcel;
import io.rackweave.transport.PeerException;
import io.rackweave.transport.Purpose;
import io.rackweave.transport.Transport;
import java.io.IOException;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Coordinates the commit of one stripe: every changed chunk is staged, the catalog records the new epoch, and only
 * then is any chunk overwritten. It may die at any point, or run beside a deposed twin, without harm.
 */
public record StripeCommitter(Catalog catalog, Transport transport, ChunkClient chunks, ClusterHealth health) {
    private static final Logger LOG = LoggerFactory.getLogger(StripeCommitter.class);

    /** Returns the bytes of deltas and moved chunks that crossed racks. */
    public long commit(PendingPage pending) throws IOException {
        Stripe stripe = pending.getStripe();
        var planner = new CommitPlanner(health.topology(), CommitPlanner.Rule.SELECTIVE);
        CommitPlan plan =
                planner.plan(stripe, pending.getState().getZerosFromList(), pending.getWritesList(), health::isUp);
        try (Lease lease = catalog.lease()) {
            Stripe next = stage(stripe, plan, lease.nextId());
            lease.submit(Command.newBuilder()
                    .setRecordCommit(RecordCommit.newBuilder()
                            .setReplacement(StripeFiles.replacement(stripe, next))
                            .setThroughSequence(
                                    pending.getWritesList().getLast().getSlot().getSequence())
                            .addAllZerosFrom(zerosAfter(pending))));
            try {
                apply(next);
                Optional<Grouping.Swap> swap = new Grouping(planner).bestSwap(next, plan.updates());
                return plan.crossRackBytes() + (swap.isPresent() ? regroup(next, swap.get(), lease) : 0);
            } catch (PeerException | ChunkException e) {
                // The commit stands. A holder that missed the word applies its staging when the chunk is next named.
                LOG.info("Stripe {} was committed, but then: {}", stripe.getId(), e.getMessage());
                return plan.crossRackBytes();
            }
        }
    }

    private Stripe stage(Stripe stripe, CommitPlan plan, long epoch) throws IOException {
        var calls = new ArrayList<CompletableFuture<Parcel<Staged>>>();
        for (Update update : plan.updates()) {
            var order = DataOrder.newBuilder()
                    .setStripe(stripe)
                    .setEpoch(epoch)
                    .setUpdate(update)
                    .build();
            calls.add(transport.call(
                    holder(stripe, update.getChunk()),
                    CommitWorker.STAGE_DATA,
                    Purpose.COMMIT,
                    Parcel.of(order),
                    PATIENCE));
        }
        for (RackRoute route : plan.routes()) {
            var order = RackOrder.newBuilder()
                    .setStripe(stripe)
                    .setEpoch(epoch)
                    .setRoute(route)
                    .build();
            calls.add(transport.call(
                    holder(stripe, route.getParities(0)),
                    CommitWorker.STAGE_RACK,
                    Purpose.COMMIT,
                    Parcel.of(order),
                    PATIENCE));
        }
        List<NodeId> holders =
                StripeFiles.holders(stripe).stream().map(Stripes::node).toList();
        var next = stripe.toBuilder().setEpoch(epoch);
        for (var call : calls) {
            health.awaitWhileUp(holders, call)
                    .message()
                    .getChecksumsMap()
                    .forEach((chunk, checksum) ->
                            next.getChunksBuilder(chunk).setEpoch(epoch).setChecksum(checksum));
        }
        return next.build();
    }

    /** A write that was replaced during the commit still lands in the chunk, so it counts too. */
    private static List<Integer> zerosAfter(PendingPage pending) {
        int chunkBytes = pending.getStripe().getCellBytes();
        var zerosFrom = new ArrayList<>(pending.getState().getZerosFromList());
        for (LoggedWrite write : pending.getWritesList()) {
            Slot slot = write.getSlot();
            int chunk = slot.getOffset() / chunkBytes;
            zerosFrom.set(chunk, Math.max(zerosFrom.get(chunk), slot.getOffset() % chunkBytes + slot.getLength()));
        }
        return zerosFrom;
    }

    private void apply(Stripe stripe) throws IOException {
        var calls = new LinkedHashMap<NodeId, CompletableFuture<SealedChunk>>();
        for (int chunk = 0; chunk < stripe.getChunksCount(); chunk++) {
            if (stripe.getChunks(chunk).getEpoch() == stripe.getEpoch()) {
                calls.put(
                        holder(stripe, chunk),
                        chunks.apply(holder(stripe, chunk), ref(stripe, chunk), Purpose.COMMIT, PATIENCE));
            }
        }
        for (var call : calls.entrySet()) {
            health.awaitWhileUp(List.of(call.getKey()), call.getValue());
        }
    }

    /** The old files go only once the catalog lists the new ones. */
    private long regroup(Stripe stripe, Grouping.Swap swap, Lease lease) throws IOException {
        var next = stripe.toBuilder();
        for (var move : swap.partners().entrySet()) {
            var order = CopyOrder.newBuilder()
                    .setStripe(stripe)
                    .setChunk(move.getKey())
                    .setFile(lease.nextId())
                    .build();
            NodeId target = holder(stripe, move.getValue());
            var copy = transport.call(target, CommitWorker.COPY, Purpose.COMMIT, Parcel.of(order), PATIENCE);
            next.setChunks(
                    move.getKey(),
                    health.awaitWhileUp(List.of(target, holder(stripe, move.getKey())), copy)
                            .message());
        }
        lease.submit(Command.newBuilder()
                .setReplaceStripes(
                        ReplaceStripes.newBuilder().addReplacements(StripeFiles.replacement(stripe, next.build()))));
        return swap.movedBytes();
    }

    /** After a failed commit: has the holders check their chunks, and reports the bad ones. Says whether there were any. */
    public boolean reportDamage(Stripe stripe) throws IOException {
        var report = ReportDamage.newBuilder();
        for (int chunk = 0; chunk < stripe.getChunksCount(); chunk++) {
            NodeId holder = holder(stripe, chunk);
            try {
                health.awaitWhileUp(
                        List.of(holder), chunks.verify(holder, ref(stripe, chunk), Purpose.COMMIT, PATIENCE));
            } catch (ChunkException e) {
                if (e.reason() == ChunkException.Reason.STALE) {
                    // Another coordinator's commit came first.
                    return false;
                }
                if (e.reason() == ChunkException.Reason.DISK_FAILED) {
                    // The disk may come back with the chunk sound.
                    continue;
                }
                report.addFiles(StripeFile.newBuilder()
                        .setStripe(stripe.getId())
                        .setFile(ref(stripe, chunk).file()));
            }
        }
        if (report.getFilesCount() > 0) {
            catalog.submit(Command.newBuilder().setReportDamage(report));
        }
        return report.getFilesCount() > 0;
    }
}
