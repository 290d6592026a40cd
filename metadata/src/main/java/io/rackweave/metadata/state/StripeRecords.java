package io.rackweave.metadata.state;

import static io.rackweave.metadata.StripeFiles.files;
import static io.rackweave.metadata.StripeFiles.holders;

import io.rackweave.metadata.proto.ForgetFiles;
import io.rackweave.metadata.proto.Holder;
import io.rackweave.metadata.proto.JudgeFiles;
import io.rackweave.metadata.proto.PackedState;
import io.rackweave.metadata.proto.ReplaceStripes;
import io.rackweave.metadata.proto.Replaced;
import io.rackweave.metadata.proto.Replacement;
import io.rackweave.metadata.proto.ReportDamage;
import io.rackweave.metadata.proto.Stripe;
import io.rackweave.metadata.proto.StripeFile;
import io.rackweave.metadata.proto.Verdicts;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Stripes with their indexes, and the fate of their chunk files. */
record StripeRecords(Rows rows) {
    private static final int DROPPED_PER_ANSWER = 2000;

    @Nullable
    Stripe get(long id) {
        return rows.get(Table.STRIPES, Table.STRIPES.key(id));
    }

    Stripe require(long id) {
        return rows.require(Table.STRIPES, Table.STRIPES.key(id));
    }

    void add(Stripe stripe) {
        new ClassRow(rows).noteCodeOf(stripe);
        store(stripe);
    }

    private void store(Stripe stripe) {
        rows.put(Table.STRIPES.key(stripe.getId()), stripe);
        index(stripe, true);
    }

    void remove(long id) {
        Stripe stripe = require(id);
        rows.delete(Table.STRIPES.key(id));
        index(stripe, false);
        holders(stripe).forEach(holder -> drop(stripe, holder));
    }

    Replaced replace(ReplaceStripes command) {
        var outcome = Replaced.newBuilder();
        command.getReplacementsList().forEach(replacement -> outcome.addReplaced(replace(replacement)));
        return outcome.build();
    }

    boolean replace(Replacement replacement) {
        Stripe next = replacement.getStripe();
        Stripe old = get(next.getId());
        if (old == null
                || old.getEpoch() != replacement.getExpectedEpoch()
                || !files(old).equals(replacement.getExpectedFilesList())) {
            return false;
        }
        List<Long> kept = files(next);
        var leases = new Leases(rows);
        // A file from a closed lease may already have been collected, unless a restore has kept it.
        if (!kept.stream()
                .allMatch(file -> replacement.getExpectedFilesList().contains(file)
                        || leases.isOpen(LeaseIds.leaseOf(file))
                        || !new Restoration(rows).deletable().contains(file))) {
            return false;
        }
        index(old, false);
        store(next);
        // A kept file may have been dropped before it was found to be of use.
        holders(next).stream()
                .filter(holder -> !replacement.getExpectedFilesList().contains(holder.getFile()))
                .filter(holder -> !leases.isOpen(LeaseIds.leaseOf(holder.getFile())))
                .forEach(holder ->
                        rows.delete(Table.DROPPED.key(holder.getNode()).with(holder.getFile())));
        if (!next.getCode().equals(old.getCode()) || next.getNarrow() != old.getNarrow()) {
            new ClassRow(rows).noteCodeOf(next);
        }
        if (next.getPacked() && next.getNarrow() != old.getNarrow()) {
            var packed = new PackedStripes(rows);
            PackedState state = packed.require(next.getId());
            packed.update(state, state.toBuilder().setNarrow(next.getNarrow()).build());
        }
        holders(old).stream().filter(holder -> !kept.contains(holder.getFile())).forEach(holder -> drop(old, holder));
        return true;
    }

    private void index(Stripe stripe, boolean listed) {
        for (Holder holder : holders(stripe)) {
            rows.mark(Table.HELD.key(holder.getNode()).with(holder.getDisk()).with(stripe.getId()), listed);
        }
        if (stripe.getNarrow()) {
            rows.mark(Table.NARROW.key(stripe.getId()), listed);
        }
    }

    private void drop(Stripe stripe, Holder holder) {
        rows.mark(Table.DROPPED.key(holder.getNode()).with(holder.getFile()));
        rows.delete(Table.DAMAGED.key(stripe.getId()).with(holder.getFile()));
    }

    void reportDamage(ReportDamage report) {
        for (StripeFile copy : report.getFilesList()) {
            if (isListed(copy)) {
                rows.mark(Table.DAMAGED.key(copy.getStripe()).with(copy.getFile()), !report.getMended());
            }
        }
    }

    Verdicts judge(JudgeFiles question) {
        var verdicts = Verdicts.newBuilder();
        var leases = new Leases(rows);
        Restoration.IdRange deletable = new Restoration(rows).deletable();
        for (StripeFile copy : question.getFilesList()) {
            if (isListed(copy)) {
                verdicts.addKeep(copy.getFile());
            } else if (deletable.contains(copy.getFile()) && !leases.isOpen(LeaseIds.leaseOf(copy.getFile()))) {
                verdicts.addDiscard(copy.getFile());
            }
        }
        Key dropped = Table.DROPPED.key(question.getNode());
        rows.keys(dropped.with(deletable.from()), dropped.with(deletable.to()), DROPPED_PER_ANSWER)
                .forEach(key -> verdicts.addDropped(key.numberFromEnd(0)));
        return verdicts.build();
    }

    void forget(ForgetFiles command) {
        Key node = Table.DROPPED.key(command.getNode());
        command.getFilesList().forEach(file -> rows.delete(node.with(file)));
    }

    private boolean isListed(StripeFile copy) {
        Stripe stripe = get(copy.getStripe());
        return stripe != null && files(stripe).contains(copy.getFile());
    }
}
