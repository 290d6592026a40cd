package io.rackweave.stripes.read;

import io.rackweave.metadata.proto.Stripe;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.SequencedSet;

/**
 * The record that a read goes by, and the faults met under it. Once the record is renewed, the read must drop all that
 * it fetched before, so that nothing is decoded across epochs.
 */
final class FollowedStripe {
    /** A stripe that changes this often with no byte read in between is not going to settle. */
    private static final int MOST_RECORDS_WITHOUT_PROGRESS = 8;

    private static final int FAULTS_REMEMBERED = 16;

    private final ReadContext context;
    private final SequencedSet<String> faults = new LinkedHashSet<>();
    private Stripe record;
    private WindowPlanner planner;
    private int recordsWithoutProgress;
    private boolean looksOutdated;
    private boolean hasBadBlocks;

    FollowedStripe(ReadContext context, Stripe record) {
        this.context = context;
        this.record = record;
        this.planner = new WindowPlanner(context, record);
    }

    Stripe record() {
        return record;
    }

    WindowPlanner planner() {
        return planner;
    }

    /** Whether a copy has failed a checksum under this record. */
    boolean hasBadBlocks() {
        return hasBadBlocks;
    }

    void noteProgress() {
        recordsWithoutProgress = 0;
    }

    /** Returns whether the failures led to a newer record. If not, their culprits are shunned and reported. */
    boolean noteFailures(List<Piece.Outcome.Failed> failures) throws InterruptedIOException {
        boolean moved = false;
        for (Piece.Outcome.Failed failure : failures) {
            moved |= failure.fault() == Piece.Fault.MISSING || failure.fault() == Piece.Fault.STALE;
            hasBadBlocks |= failure.fault() == Piece.Fault.CORRUPT;
            remember(failure.detail());
        }
        if (moved && !looksOutdated) {
            looksOutdated = true;
            if (!record.getPacked() && renewQuietly()) {
                return true;
            }
        }
        failures.forEach(this::blame);
        return false;
    }

    private void remember(String fault) {
        faults.add(fault);
        if (faults.size() > FAULTS_REMEMBERED) {
            faults.removeFirst();
        }
    }

    private void blame(Piece.Outcome.Failed failure) {
        for (Source culprit : failure.culprits()) {
            boolean isNews = planner.shun(culprit.holder());
            if (isNews && failure.fault() == Piece.Fault.MISSING) {
                context.view().reportDamage(record, culprit.chunk(), culprit.holder(), ClusterView.Damage.MISSING);
            } else if (isNews && failure.fault() == Piece.Fault.CORRUPT) {
                context.view().reportDamage(record, culprit.chunk(), culprit.holder(), ClusterView.Damage.CORRUPT);
            }
        }
    }

    /** The chunks that remain may well suffice, so a catalog that does not answer is no reason to fail yet. */
    private boolean renewQuietly() throws InterruptedIOException {
        try {
            return context.view()
                    .currentRecord(record.getId())
                    .filter(this::adopt)
                    .isPresent();
        } catch (InterruptedIOException e) {
            throw e;
        } catch (IOException e) {
            remember("the catalog: " + e.getMessage());
            return false;
        }
    }

    /** For when this record's copies do not suffice. Returns only if there is a newer record. */
    void renewOrFail() throws IOException {
        if (record.getPacked()) {
            // Its bytes change in place, so a newer record may hold another object's.
            throw looksOutdated
                    ? new StripeChangedException(record.getId())
                    : new TooFewChunksException(record.getId(), faults);
        }
        Stripe current = context.view()
                .currentRecord(record.getId())
                .orElseThrow(() -> new StripeChangedException(record.getId()));
        if (!adopt(current)) {
            throw new TooFewChunksException(record.getId(), faults);
        }
    }

    private boolean adopt(Stripe current) {
        if (current.equals(record)
                || current.getDataBytes() != record.getDataBytes()
                || ++recordsWithoutProgress > MOST_RECORDS_WITHOUT_PROGRESS) {
            return false;
        }
        record = current;
        planner = new WindowPlanner(context, current);
        looksOutdated = false;
        hasBadBlocks = false;
        faults.clear();
        return true;
    }
}
