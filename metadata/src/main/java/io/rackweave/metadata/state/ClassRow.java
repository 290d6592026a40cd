package io.rackweave.metadata.state;

import static java.util.Objects.requireNonNullElse;

import io.rackweave.metadata.ClassRecords;
import io.rackweave.metadata.proto.ClassFile;
import io.rackweave.metadata.proto.ClassRecord;
import io.rackweave.metadata.proto.ClassTable;
import io.rackweave.metadata.proto.Refusal;
import io.rackweave.metadata.proto.ReplaceClasses;
import io.rackweave.metadata.proto.Stripe;
import java.util.List;

/** The storage classes, and whether any stripe may be in a code that its class no longer has. */
record ClassRow(Rows rows) {
    /** A new cluster may have written some before its classes are recorded, which is no reason for a job. */
    private static final int FEW_STRIPES = 64;

    ClassTable get() {
        return requireNonNullElse(rows.get(Table.CLASSES, Table.CLASSES.key()), ClassTable.getDefaultInstance());
    }

    ClassTable declare(ClassFile file) {
        ClassTable old = get();
        return put(old.toBuilder()
                .clearFiles()
                .addAllFiles(old.getFilesList().stream()
                        .filter(other -> !other.getNode().equals(file.getNode()))
                        .toList())
                .addFiles(file));
    }

    ClassTable replace(ReplaceClasses command, long nowMillis) {
        ClassTable old = get();
        Refused.unless(old.getRevision() == command.getExpectedRevision(), Refusal.CHANGED);
        var next = old.toBuilder()
                .setRevision(old.getRevision() + 1)
                .clearClasses()
                .addAllClasses(command.getClassesList())
                .clearFromFiles()
                .addAllFromFiles(command.getFromFilesList());
        // A class that is new to the table may still have stripes, from before it was recorded or removed.
        List<Stripe> first = rows.list(
                Table.STRIPES, Table.STRIPES.key(), Table.STRIPES.key().end(), FEW_STRIPES);
        boolean allFollow = first.isEmpty()
                || (old.getRevision() == 0
                        && first.size() < FEW_STRIPES
                        && first.stream().noneMatch(stripe -> fallsBehind(stripe, command.getClassesList())));
        if (!allFollow && !old.getClassesList().containsAll(command.getClassesList())) {
            next.setChanges(old.getChanges() + 1).setChangedMillis(nowMillis);
            old.getClassesList().stream()
                    .filter(earlier -> !command.getClassesList().contains(earlier)
                            && !old.getFormerList().contains(earlier))
                    .forEach(next::addFormer);
        }
        return put(next);
    }

    void settle(long changes) {
        ClassTable old = get();
        Refused.unless(old.getChanges() == changes, Refusal.CHANGED);
        put(old.toBuilder().setSettled(changes).clearFormer());
    }

    /** A write that began before its class changed is accepted, and its stripe is re-encoded like the older ones. */
    void noteCodeOf(Stripe stripe) {
        ClassTable table = get();
        if (fallsBehind(stripe, table.getClassesList())) {
            put(table.toBuilder().setChanges(table.getChanges() + 1));
        }
    }

    private static boolean fallsBehind(Stripe stripe, List<ClassRecord> classes) {
        return !stripe.getNarrow()
                && classes.stream()
                        .anyMatch(current -> current.getName().equals(stripe.getStorageClass())
                                && (!ClassRecords.isIn(stripe, current.getCode())
                                        || stripe.getRackFailures() < current.getRackFailures()));
    }

    private ClassTable put(ClassTable.Builder next) {
        ClassTable table = next.build();
        rows.put(Table.CLASSES.key(), table);
        return table;
    }
}
