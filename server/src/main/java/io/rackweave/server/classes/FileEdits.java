package io.rackweave.server.classes;

import io.rackweave.config.NodeId;
import io.rackweave.config.Tolerance;
import io.rackweave.config.Topology;
import io.rackweave.metadata.ClassRecords;
import io.rackweave.metadata.proto.ClassFile;
import io.rackweave.metadata.proto.ClassRecord;
import io.rackweave.metadata.proto.ClassTable;
import io.rackweave.metadata.proto.ReplaceClasses;
import java.util.Collections;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;

/**
 * Decides what the nodes' config files mean for the catalog's classes. Files differ during a rolling change, so a class
 * changes only when a majority of them comes to agree on something new. Pure.
 */
final class FileEdits {
    private FileEdits() {}

    /** Empty if the files ask for nothing, or for nothing that the topology can hold yet. */
    static Optional<ReplaceClasses> of(ClassTable table, Topology topology) {
        Map<String, ClassRecord> classes = byName(table.getClassesList());
        Map<String, ClassRecord> taken = byName(table.getFromFilesList());
        List<ClassFile> files = filesOfMembers(table, topology);
        Map<String, List<ClassRecord>> listed = files.stream()
                .flatMap(file -> file.getClassesList().stream())
                .collect(Collectors.groupingBy(ClassRecord::getName, LinkedHashMap::new, Collectors.toList()));
        int members = topology.nodeIds().size();

        listed.forEach((name, votes) -> {
            ClassRecord voted =
                    Collections.max(votes, Comparator.comparingInt(vote -> Collections.frequency(votes, vote)));
            ClassRecord commonest = voted.toBuilder().clearDerived().build();
            ClassRecord current = classes.get(name);
            boolean isNew = current == null;
            boolean isEdit = current != null
                    && 2 * Collections.frequency(votes, voted) > members
                    && !taken.containsValue(commonest)
                    && (!voted.getDerived() || (taken.containsValue(current) && survivesAsMuch(commonest, current)));
            // The first files were checked against the very nodes that found the cluster.
            if ((isNew || isEdit)
                    && (table.getRevision() == 0
                            || ClassRecords.storageClass(commonest)
                                    .shortfall(topology.active())
                                    .isEmpty())) {
                classes.put(name, commonest);
                taken.put(name, commonest);
            }
        });
        boolean same = classes.equals(byName(table.getClassesList())) && taken.equals(byName(table.getFromFilesList()));
        return same
                ? Optional.empty()
                : Optional.of(ReplaceClasses.newBuilder()
                        .setExpectedRevision(table.getRevision())
                        .addAllClasses(classes.values())
                        .addAllFromFiles(taken.values())
                        .build());
    }

    /** Nobody asked for a derived class, so it must neither undo a command nor weaken the data. */
    private static boolean survivesAsMuch(ClassRecord next, ClassRecord current) {
        Tolerance before = ClassRecords.storageClass(current).tolerance();
        return ClassRecords.storageClass(next).tolerance().min(before).equals(before);
    }

    static List<ClassFile> filesOfMembers(ClassTable table, Topology topology) {
        List<NodeId> members = topology.nodeIds();
        return table.getFilesList().stream()
                .filter(file -> members.contains(new NodeId(file.getNode())))
                .toList();
    }

    static Map<String, ClassRecord> byName(List<ClassRecord> records) {
        Map<String, ClassRecord> named = new LinkedHashMap<>();
        records.forEach(record -> named.put(record.getName(), record));
        return named;
    }
}
