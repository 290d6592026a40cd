package io.rackweave.metadata;

import io.rackweave.config.NodeId;
import io.rackweave.config.ParityPlacement;
import io.rackweave.config.StorageClass;
import io.rackweave.config.Tolerance;
import io.rackweave.config.Topology;
import io.rackweave.metadata.proto.ClassRecord;
import io.rackweave.metadata.proto.CodeSpec;
import io.rackweave.metadata.proto.Stripe;
import java.util.List;
import java.util.OptionalInt;

/** Between storage classes and their records in the catalog. */
public final class ClassRecords {
    private ClassRecords() {}

    public static ClassRecord record(StorageClass storageClass) {
        var record = ClassRecord.newBuilder()
                .setName(storageClass.name())
                .setCode(code(storageClass))
                .setRackFailures(storageClass.rackFailures())
                .setSpreadParity(storageClass.parityPlacement() == ParityPlacement.SPREAD);
        storageClass.interimReplicas().ifPresent(record::setInterimReplicas);
        return record.build();
    }

    public static StorageClass storageClass(ClassRecord record) {
        CodeSpec code = record.getCode();
        return new StorageClass(
                record.getName(),
                code.getData(),
                code.getParity(),
                record.getRackFailures(),
                record.getSpreadParity() ? ParityPlacement.SPREAD : ParityPlacement.PACKED,
                record.hasInterimReplicas() ? OptionalInt.of(record.getInterimReplicas()) : OptionalInt.empty(),
                Math.max(1, code.getRepetition()),
                code.getLocalParity());
    }

    /**
     * Whether a stripe is at full width, and yet not what the class would write now: it has another code, or survives fewer
     * racks. Narrow stripes are found by their flag.
     */
    public static boolean isOutdated(Stripe stripe, StorageClass storageClass, Topology topology) {
        if (stripe.getNarrow()) {
            return false;
        }
        if (!isIn(stripe, storageClass)) {
            return true;
        }
        if (storageClass.repetition() > 1 || storageClass.rackFailures() == 0) {
            return false;
        }
        List<List<NodeId>> holders = StripeFiles.holders(stripe).stream()
                .limit(storageClass.chunks())
                .map(holder -> List.of(new NodeId(holder.getNode())))
                .toList();
        return Tolerance.of(topology, storageClass.data(), holders).racks() < storageClass.rackFailures();
    }

    public static boolean isIn(Stripe stripe, StorageClass storageClass) {
        return isIn(stripe, code(storageClass));
    }

    public static boolean isIn(Stripe stripe, CodeSpec code) {
        CodeSpec own = stripe.getCode();
        return own.getData() == code.getData()
                && own.getParity() == code.getParity()
                && own.getRepetition() == code.getRepetition()
                && own.getLocalParity() == code.getLocalParity();
    }

    private static CodeSpec code(StorageClass storageClass) {
        return CodeSpec.newBuilder()
                .setFamily(
                        storageClass.localParity() > 0 ? CodeSpec.Family.LOCALLY_REPAIRABLE : CodeSpec.Family.CAUCHY_RS)
                .setData(storageClass.data())
                .setParity(storageClass.parity())
                .setRepetition(storageClass.repetition() > 1 ? storageClass.repetition() : 0)
                .setLocalParity(storageClass.localParity())
                .build();
    }
}
