package io.rackweave.log.slots;

import io.netty.buffer.ByteBuf;
import io.rackweave.config.ClusterConfig;
import io.rackweave.config.StorageClass;
import io.rackweave.log.replicas.LogService;
import io.rackweave.log.replicas.ReplicaChoice;
import io.rackweave.log.replicas.Replicator;
import io.rackweave.log.slots.SlotAllocator.Place;
import io.rackweave.metadata.Catalog;
import io.rackweave.metadata.Lease;
import io.rackweave.metadata.RefusedException;
import io.rackweave.metadata.SlotSizes;
import io.rackweave.metadata.proto.Located;
import io.rackweave.metadata.proto.LoggedWrite;
import io.rackweave.metadata.proto.Refusal;
import io.rackweave.metadata.proto.Slot;
import io.rackweave.transport.Purpose;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** The append phase: logs a small write for a slot, and has the catalog publish it. */
public record SlotWriter(ClusterConfig config, Catalog catalog, SlotAllocator allocator, Replicator replicator) {
    /** Sends the command that publishes a write. It is called again if the catalog finds the slot taken. */
    @FunctionalInterface
    public interface Publisher<T> {
        T publish(Lease lease, LoggedWrite write) throws IOException;
    }

    /** Up to this size, bytes lie whole in one slot. */
    public static final int MAX_BYTES = 128 << 10;

    private static final int MOST_SLOTS_TRIED = 6;

    /** Commits change one holder of each chunk, so a class with several gives even a small object a stripe of its own. */
    public static boolean takes(StorageClass storageClass, long bytes) {
        return bytes > 0 && bytes <= MAX_BYTES && storageClass.repetition() == 1;
    }

    /**
     * Borrows the bytes, of which there must be at least one.
     *
     * @param replaced the sole extent of the object that the write replaces, whose slot is used if it can be
     */
    public <T> T write(
            StorageClass storageClass,
            ByteBuf bytes,
            @Nullable Located replaced,
            Purpose purpose,
            Publisher<T> publisher)
            throws IOException {
        ReplicaChoice choice = purpose == Purpose.REWRITE
                ? ReplicaChoice.forMoves(config, storageClass)
                : ReplicaChoice.of(config, storageClass);
        var slot = Slot.newBuilder().setLength(bytes.readableBytes()).setChecksum(LogService.checksum(bytes));
        Place own = replaced == null ? null : ownSlot(replaced, storageClass, slot.getLength());
        for (int tried = 1; ; tried++) {
            boolean inPlace = tried == 1 && own != null;
            Place place = own != null && inPlace ? own : allocator.take(storageClass, slot.getLength());
            try (Lease lease = catalog.briefLease()) {
                var write = LoggedWrite.newBuilder()
                        .setId(lease.nextId())
                        .setStripe(place.stripe().getId())
                        .setSlot(slot.setOffset(place.offset()));
                replicator
                        .replicate(choice, place.stripe(), write, bytes, purpose)
                        .forEach(node -> write.addReplicas(node.value()));
                return publisher.publish(lease, write.build());
            } catch (RefusedException e) {
                if (e.refusal() != Refusal.SLOT_TAKEN || tried == MOST_SLOTS_TRIED) {
                    throw e;
                }
                if (!inPlace) {
                    allocator.distrust(place.stripe().getId());
                }
            }
        }
    }

    private @Nullable Place ownSlot(Located replaced, StorageClass storageClass, int length) {
        Slot slot = replaced.getExtent().getSlot();
        boolean usable = replaced.getSoleUser()
                && length <= SlotSizes.roomFor(slot.getLength())
                && allocator.supply().isFit(replaced.getStripe(), storageClass);
        return usable ? new Place(replaced.getStripe(), slot.getOffset()) : null;
    }
}
