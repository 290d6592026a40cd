package io.rackweave.log.slots;

import io.rackweave.config.StorageClass;
import io.rackweave.log.slots.StripeSupply.Claim;
import io.rackweave.metadata.SlotSizes;
import io.rackweave.metadata.proto.Stripe;
import io.rackweave.stripes.NoRoomException;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.OptionalInt;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Predicate;

/** Hands out free slots from the few stripes that it has claimed. The catalog checks each slot again when it is used. */
public final class SlotAllocator implements AutoCloseable {
    /** Where a write goes. */
    record Place(Stripe stripe, int offset) {}

    /** An older stripe still takes the small writes that fit its gaps. */
    private static final int CLAIMS_PER_CLASS = 2;

    private static final Duration PATIENCE = Duration.ofSeconds(15);

    private final StripeSupply supply;
    private final Set<Long> excluded;
    private final ReentrantLock lock = new ReentrantLock();
    private final List<Claim> claims = new ArrayList<>();
    private final Set<Long> usedLately = new HashSet<>();

    /** It never claims the {@code excluded} stripes. */
    public SlotAllocator(StripeSupply supply, Set<Long> excluded) {
        this.supply = supply;
        this.excluded = excluded;
    }

    StripeSupply supply() {
        return supply;
    }

    Place take(StorageClass storageClass, int length) throws IOException {
        int room = SlotSizes.roomFor(length);
        acquire();
        try {

            List<Claim> ofClass = claims.stream()
                    .filter(claim -> claim.stripe().getStorageClass().equals(storageClass.name()))
                    .toList();
            for (Claim claim : ofClass) {
                if (claim.free().isEmpty() || !supply.isFit(claim.stripe(), storageClass)) {
                    release(claim);
                    continue;
                }
                OptionalInt offset = claim.free().take(room);
                if (offset.isPresent()) {
                    return use(claim, offset.getAsInt());
                }
            }
            if (ofClass.stream().filter(claims::contains).count() == CLAIMS_PER_CLASS) {
                release(ofClass.getFirst());
            }
            Claim claim = supply.claim(storageClass, room, excluded);
            claims.add(claim);
            return use(claim, claim.free().take(room).orElseThrow());
        } finally {
            lock.unlock();
        }
    }

    private Place use(Claim claim, int offset) {
        usedLately.add(claim.stripe().getId());
        return new Place(claim.stripe(), offset);
    }

    /** With a timeout, so that writers behind one that cannot reach the catalog do not each wait their turn to fail. */
    private void acquire() throws IOException {
        try {
            if (!lock.tryLock(PATIENCE.toNanos(), TimeUnit.NANOSECONDS)) {
                throw new NoRoomException("no stripe with a free slot could be claimed in time", false);
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new InterruptedIOException("interrupted while waiting for a slot");
        }
    }

    /** For a stripe whose free room turned out not to be. */
    void distrust(long stripe) {
        releaseIf(claim -> claim.stripe().getId() == stripe);
    }

    /** Gives up the claims that gave no slot since the last call, so that others can fill or compact the stripes. */
    public void releaseIfIdle() {
        lock.lock();
        try {
            releaseIf(claim -> !usedLately.contains(claim.stripe().getId()));
            usedLately.clear();
        } finally {
            lock.unlock();
        }
    }

    /** Gives up all claims now. New writes make new ones. */
    public void releaseAll() {
        releaseIf(_ -> true);
    }

    private void releaseIf(Predicate<Claim> unwanted) {
        lock.lock();
        try {
            claims.stream().filter(unwanted).toList().forEach(this::release);
        } finally {
            lock.unlock();
        }
    }

    private void release(Claim claim) {
        claims.remove(claim);
        claim.lease().close();
    }

    @Override
    public void close() {
        releaseAll();
    }
}
