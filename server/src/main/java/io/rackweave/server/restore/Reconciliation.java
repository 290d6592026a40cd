package io.rackweave.server.restore;

import static java.util.Objects.requireNonNull;

import io.rackweave.config.NodeId;
import io.rackweave.log.proto.Moved;
import io.rackweave.log.slots.SlotMover;
import io.rackweave.metadata.Catalog;
import io.rackweave.metadata.StripeFiles;
import io.rackweave.metadata.proto.Chunk;
import io.rackweave.metadata.proto.Command;
import io.rackweave.metadata.proto.Holder;
import io.rackweave.metadata.proto.Nothing;
import io.rackweave.metadata.proto.Query;
import io.rackweave.metadata.proto.ReplaceStripes;
import io.rackweave.metadata.proto.Replaced;
import io.rackweave.metadata.proto.RestoreRecord;
import io.rackweave.metadata.proto.Stripe;
import io.rackweave.metadata.state.LeaseIds;
import io.rackweave.repair.jobs.Job;
import io.rackweave.repair.jobs.JobKind;
import io.rackweave.repair.jobs.JobOutcome;
import io.rackweave.server.proto.DescribeChunk;
import io.rackweave.server.proto.FindNewerChunks;
import io.rackweave.server.proto.FoundChunk;
import io.rackweave.server.proto.FoundChunks;
import io.rackweave.stripes.ClusterHealth;
import io.rackweave.stripes.Stripes;
import io.rackweave.transport.Purpose;
import io.rackweave.transport.Transport;
import java.io.IOException;
import java.time.Duration;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Collectors;

/**
 * The job that brings a restored catalog in line with what happened to its stripes after the backup. Chunks that had
 * been moved are listed where they are now, and small objects are taken out of stripes that had further commits.
 */
public record Reconciliation(Catalog catalog, Transport transport, ClusterHealth health, SlotMover mover)
        implements JobKind {
    static final String KIND = "reconcile";
    private static final Duration PATIENCE = Duration.ofMinutes(2);

    /** Deals with one chunk, and says how much that achieved. */
    private interface Step {
        long apply(Stripe listed, Holder holder, FoundChunk found) throws IOException;
    }

    static RestoreRecord restoreIn(Catalog catalog) throws IOException {
        return catalog.query(Query.newBuilder().setRestore(Nothing.getDefaultInstance()), RestoreRecord.parser());
    }

    @Override
    public JobOutcome run(Job job) throws IOException {
        RestoreRecord restore = restoreIn(catalog);
        if (restore.getFirstNewLease() == 0) {
            return JobOutcome.failed("No restore is under way.");
        }
        Map<Boolean, List<NodeId>> byUp =
                health.topology().nodeIds().stream().collect(Collectors.partitioningBy(health::isUp));
        List<NodeId> up = requireNonNull(byUp.get(true));
        var down = new LinkedHashSet<>(requireNonNull(byUp.get(false)));
        down.addAll(withDiskAway(up));
        job.say("Looking for chunks that were moved.");
        long adopted = forEachNewer(up, restore, job, this::adopt);
        job.say("Rescuing small objects.");
        var failures = new AtomicInteger();
        long rescued =
                forEachNewer(up, restore, job, (listed, holder, found) -> rescue(listed, holder, found, failures));
        down.addAll(withDiskAway(up));
        String summary =
                "Chunks found on other disks: %d. Bytes of small objects rescued: %d.".formatted(adopted, rescued);
        if (failures.get() > 0) {
            return JobOutcome.failed(
                    summary
                            + " Others could not be read or moved; the leader's log says why. Run it again before you delete any object.");
        }
        return down.isEmpty()
                ? JobOutcome.done(summary + " A scrub names the objects that cannot be read.")
                : JobOutcome.failed(summary + " " + down
                        + " could not be asked, or have a disk that hangs. Run it again if they come back.");
    }

    /** Such a node answers, but leaves out the chunks of that disk. */
    private List<NodeId> withDiskAway(List<NodeId> nodes) {
        return nodes.stream()
                .filter(node -> health.diskAwayFor(node).isPresent())
                .toList();
    }

    private long forEachNewer(List<NodeId> nodes, RestoreRecord restore, Job job, Step step) throws IOException {
        long achieved = 0;
        for (NodeId node : nodes) {
            var search = FindNewerChunks.newBuilder().setFirstLease(restore.getFirstLostLease());
            do {
                job.admit(0);
                FoundChunks page = transport.ask(node, ChunkSurvey.NEWER, Purpose.REPAIR, search.build(), PATIENCE);
                for (FoundChunk found : page.getChunksList()) {
                    // What this catalog wrote itself may be ahead of a record only for a moment.
                    boolean ours = Math.max(LeaseIds.leaseOf(found.getFile()), LeaseIds.leaseOf(found.getEpoch()))
                            >= restore.getFirstNewLease();
                    Stripe listed = ours ? null : catalog.stripe(found.getStripe());
                    if (listed != null && found.getIndex() < listed.getChunksCount()) {
                        Holder holder = Holder.newBuilder()
                                .setNode(node.value())
                                .setDisk(found.getDisk())
                                .setFile(found.getFile())
                                .build();
                        achieved += step.apply(listed, holder, found);
                    }
                }
                search.setAfterFile(page.getThroughFile());
            } while (search.getAfterFile() != 0);
        }
        return achieved;
    }

    /** Lists a copy with the recorded epoch and checksum in place of one that is gone. */
    private long adopt(Stripe listed, Holder holder, FoundChunk found) throws IOException {
        Chunk chunk = listed.getChunks(found.getIndex());
        if (chunk.getEpoch() != found.getEpoch()
                || chunk.getChecksum() != found.getChecksum()
                || chunk.getHoldersList().contains(holder)) {
            return 0;
        }
        for (int copy = 0; copy < chunk.getHoldersCount(); copy++) {
            if (describe(chunk.getHolders(copy)).isEmpty()) {
                Stripe next = listed.toBuilder()
                        .setChunks(found.getIndex(), chunk.toBuilder().setHolders(copy, holder))
                        .build();
                var swap = ReplaceStripes.newBuilder().addReplacements(StripeFiles.replacement(listed, next));
                return catalog.submit(Command.newBuilder().setReplaceStripes(swap), Replaced.parser())
                                .getReplaced(0)
                        ? 1
                        : 0;
            }
        }
        return 0;
    }

    /** The record cannot simply take the newer epochs, since nothing vouches that its chunks agree on one. */
    private long rescue(Stripe listed, Holder holder, FoundChunk found, AtomicInteger failures) throws IOException {
        if (!listed.getPacked() || listed.getChunks(found.getIndex()).getEpoch() == found.getEpoch()) {
            return 0;
        }
        Stripe.Builder onDisk = listed.toBuilder();
        for (int index = 0; index < listed.getChunksCount(); index++) {
            Holder source =
                    index == found.getIndex() ? holder : listed.getChunks(index).getHolders(0);
            FoundChunk now = describe(source).orElse(null);
            if (now != null) {
                onDisk.setChunks(
                        index,
                        Chunk.newBuilder()
                                .addHolders(source)
                                .setEpoch(now.getEpoch())
                                .setChecksum(now.getChecksum()));
            }
        }
        Moved moved = mover.rescue(onDisk.build());
        failures.addAndGet(moved.getFailedStripesCount());
        return moved.getBytes();
    }

    private Optional<FoundChunk> describe(Holder holder) throws IOException {
        if (!health.isUsable(holder)) {
            return Optional.empty();
        }
        var name = DescribeChunk.newBuilder().setFile(holder.getFile()).build();
        return transport
                .ask(Stripes.node(holder), ChunkSurvey.DESCRIBE, Purpose.REPAIR, name, PATIENCE)
                .getChunksList()
                .stream()
                .findFirst();
    }
}
