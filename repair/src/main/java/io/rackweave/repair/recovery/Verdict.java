package io.rackweave.repair.recovery;

import io.rackweave.config.NodeId;
import io.rackweave.metadata.proto.Holder;
import io.rackweave.metadata.proto.Stripe;
import io.rackweave.repair.planner.Repair;
import java.util.List;
import java.util.Set;

/** What one stripe needs. */
public sealed interface Verdict {
    /** Why a stripe that is not whole can get no help now. */
    enum Obstacle {
        TOO_FEW_CHUNKS,
        NO_NODE,
        HOLDER_DOWN,
        NARROW
    }

    /** Something can be done. */
    sealed interface Work extends Verdict {
        Stripe stripe();

        /** How many more chunks the stripe can lose. The lowest goes first. */
        int margin();

        long bytes();
    }

    record Whole() implements Verdict {}

    /**
     * Chunks are to be rebuilt or moved.
     *
     * @param replaced for each of the repair's outputs, the copy that it takes the place of
     * @param narrow what the stripe's flag is to be once all outputs are published
     */
    record Rebuild(Repair repair, List<Holder> replaced, boolean narrow, int margin) implements Work {
        @Override
        public Stripe stripe() {
            return repair.stripe();
        }

        @Override
        public long bytes() {
            return stripe().getChunkBytes() * replaced.size();
        }
    }

    /**
     * Too few copies are whole, but the damaged ones may have enough sound blocks. Only their holders can tell.
     *
     * @param rebuild where the damaged copies go
     * @param damaged all damaged copies that can be reached
     * @param otherwise the verdict if their blocks do not suffice
     */
    record Salvage(Rebuild rebuild, Set<Holder> damaged, Blocked otherwise) implements Work {
        @Override
        public Stripe stripe() {
            return rebuild.stripe();
        }

        @Override
        public int margin() {
            return 0;
        }

        @Override
        public long bytes() {
            return otherwise.bytes();
        }
    }

    /** The stripe is to be written again at its class's full width. That comes after every repair. */
    record Reencode(Stripe stripe) implements Work {
        @Override
        public int margin() {
            return Integer.MAX_VALUE;
        }

        @Override
        public long bytes() {
            return stripe.getDataBytes();
        }
    }

    /** {@code bytes} counts the chunks that are lost; {@code nodes} are the holders that are down. */
    record Blocked(Obstacle obstacle, long bytes, Set<NodeId> nodes) implements Verdict {}
}
