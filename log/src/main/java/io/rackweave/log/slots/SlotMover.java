package io.rackweave.log.slots;

import io.netty.buffer.ByteBuf;
import io.rackweave.config.ClusterConfig;
import io.rackweave.config.StorageClass;
import io.rackweave.log.index.PackedIndex;
import io.rackweave.log.proto.MoveOrder;
import io.rackweave.log.proto.Moved;
import io.rackweave.metadata.Lease;
import io.rackweave.metadata.RefusedException;
import io.rackweave.metadata.SlotSizes;
import io.rackweave.metadata.proto.Command;
import io.rackweave.metadata.proto.Located;
import io.rackweave.metadata.proto.MoveSlot;
import io.rackweave.metadata.proto.Refusal;
import io.rackweave.metadata.proto.StepResult;
import io.rackweave.metadata.proto.Stripe;
import io.rackweave.stripes.ByteFeed;
import io.rackweave.stripes.SideBySide;
import io.rackweave.stripes.StripeWriter;
import io.rackweave.transport.Method;
import io.rackweave.transport.Parcel;
import io.rackweave.transport.Purpose;
import io.rackweave.transport.Transport;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Moves slots out of stripes that are sparse, narrow or cannot be committed. A move is an ordinary small write. */
public record SlotMover(
        SlotWriter writers,
        SlotReader reader,
        Supplier<ClusterConfig> config,
        @Nullable StripeWriter stripes) {
    public static final Method<MoveOrder, Moved> MOVE = new Method<>("log.move", MoveOrder.parser(), Moved.parser());

    private static final Logger LOG = LoggerFactory.getLogger(SlotMover.class);
    private static final int SLOTS_PER_PAGE = 512;
    private static final int MOVES_AT_ONCE = 32;

    /** For classes that never change, so that no slot ever has to become a stripe. */
    public SlotMover(SlotWriter writers, SlotReader reader) {
        this(writers, reader, writers::config, null);
    }

    public void serveOn(Transport transport) {
        transport.serve(MOVE, (_, order) -> Parcel.of(move(order.message())));
    }

    /** Reads the bytes of a slot. Null leaves the slot where it is, and is no failure. */
    private interface Source {
        @Nullable
        ByteBuf read(Located slot) throws IOException;
    }

    private Moved move(MoveOrder order) throws IOException {
        return move(order, slot -> reader.read(slot, Purpose.REWRITE));
    }

    /**
     * Empties a stripe whose chunks have had commits that a restored catalog knows nothing of. A slot moves only if its
     * bytes still have its checksum.
     *
     * @param onDisk the stripe's record, with the chunks as their holders have them
     */
    public Moved rescue(Stripe onDisk) throws IOException {
        return move(MoveOrder.newBuilder().addStripes(onDisk.getId()).build(), slot -> {
            ByteBuf logged = slot.hasPending() ? reader.replicas().read(slot.getPending(), Purpose.REWRITE) : null;
            try {
                return logged != null
                        ? logged
                        : reader.read(
                                slot.toBuilder()
                                        .clearPending()
                                        .setStripe(onDisk)
                                        .build(),
                                Purpose.REWRITE);
            } catch (OtherBytesException _) {
                // The object was overwritten or deleted after the backup.
                return null;
            }
        });
    }

    private Moved move(MoveOrder order, Source source) throws IOException {
        var moved = Moved.newBuilder();
        var index = new PackedIndex(writers.catalog());
        try (var allocator = new SlotAllocator(writers.allocator().supply(), Set.copyOf(order.getStripesList()))) {
            var writer = new SlotWriter(writers.config(), writers.catalog(), allocator, writers.replicator());
            for (long stripe : order.getStripesList()) {
                var bytes = new AtomicLong();
                int failures = 0;
                for (var page = index.slots(stripe, 0, SLOTS_PER_PAGE);
                        !page.isEmpty();
                        page = index.slots(
                                stripe,
                                SlotSizes.roomEnd(page.getLast().getExtent().getSlot()),
                                SLOTS_PER_PAGE)) {
                    List<Located> wanted = page.stream()
                            .filter(slot -> slot.hasPending() || !order.getPendingOnly())
                            .toList();
                    Map<Located, IOException> failed = SideBySide.forEach(
                            wanted, MOVES_AT_ONCE, slot -> bytes.addAndGet(move(slot, source, writer)));
                    failed.values().stream()
                            .findFirst()
                            .ifPresent(cause -> LOG.warn(
                                    "Could not move {} slots of stripe {}: {}",
                                    failed.size(),
                                    stripe,
                                    cause.getMessage()));
                    failures += failed.size();
                }
                moved.setBytes(moved.getBytes() + bytes.get());
                if (failures > 0) {
                    moved.addFailedStripes(stripe);
                }
            }
        }
        return moved.build();
    }

    /** Returns the bytes moved: none if a client has overwritten or deleted the slot meanwhile. */
    private long move(Located slot, Source source, SlotWriter writer) throws IOException {
        Stripe stripe = slot.getStripe();
        StorageClass storageClass = config.get().classOrStandard(stripe.getStorageClass());
        ByteBuf bytes = source.read(slot);
        if (bytes == null) {
            return 0;
        }
        try {
            var move = MoveSlot.newBuilder()
                    .setStripe(stripe.getId())
                    .setFrom(slot.getExtent().getSlot());
            long moved = 0;
            // One command points only so many users at the copy. A slot that an older release shared among more needs
            // more copies.
            for (boolean unfinished = true; unfinished; moved += bytes.readableBytes()) {
                unfinished = copy(move, storageClass, bytes, writer).getUnfinished();
            }
            return moved;
        } catch (RefusedException e) {
            if (e.refusal() == Refusal.CHANGED) {
                return 0;
            }
            throw e;
        } finally {
            bytes.release();
        }
    }

    private StepResult copy(MoveSlot.Builder move, StorageClass storageClass, ByteBuf bytes, SlotWriter writer)
            throws IOException {
        if (stripes != null && !SlotWriter.takes(storageClass, bytes.readableBytes())) {
            try (Lease lease = writer.catalog().lease();
                    var feed = ByteFeed.of(bytes)) {
                move.setToStripe(stripes.writeAsOne(lease, storageClass, feed, Purpose.REWRITE));
                return lease.submit(Command.newBuilder().setMoveSlot(move), StepResult.parser());
            }
        }
        return writer.write(
                storageClass,
                bytes,
                null,
                Purpose.REWRITE,
                (lease, write) ->
                        lease.submit(Command.newBuilder().setMoveSlot(move.setTo(write)), StepResult.parser()));
    }
}
