package io.rackweave.server.classes;

import static org.assertj.core.api.Assertions.assertThat;

import io.rackweave.config.StorageClass;
import io.rackweave.config.Topology;
import io.rackweave.metadata.ClassRecords;
import io.rackweave.metadata.proto.ClassFile;
import io.rackweave.metadata.proto.ClassRecord;
import io.rackweave.metadata.proto.ClassTable;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class FileEditsTest {
    private static final Topology TOPOLOGY = Topology.ofRackSizes(4, 4, 4);
    private static final ClassRecord OLD = record("STANDARD", 6, 3);
    private static final ClassRecord NEW = record("STANDARD", 8, 4);
    private static final ClassRecord COLD = record("COLD", 2, 1);

    private final ClassTable.Builder table = ClassTable.newBuilder();
    private final Map<Integer, ClassFile> files = new TreeMap<>();

    @BeforeEach
    void found() {
        restart(0, 12, OLD);
    }

    @Test
    void aRollingChangeTakesEffectOnceAtItsMajority() {
        restart(0, 6, NEW);
        assertThat(table.getClassesList()).containsExactly(OLD);
        restart(6, 7, NEW);
        assertThat(table.getClassesList()).containsExactly(NEW);
        long revision = table.getRevision();

        restart(7, 12, OLD);
        restart(0, 1, OLD);
        restart(0, 12, NEW);
        assertThat(table.getRevision()).isEqualTo(revision);
    }

    @Test
    void filesThatStayAsTheyWereDoNotUndoACommand() {
        table.setClasses(0, NEW).addClasses(COLD);
        restart(0, 12, OLD);
        assertThat(table.getClassesList()).containsExactly(NEW, COLD);

        restart(0, 7, record("STANDARD", 4, 2));
        assertThat(table.getClassesList()).containsExactly(record("STANDARD", 4, 2), COLD);
    }

    @Test
    void aClassComesWithTheFirstFileAndOutlivesTheLast() {
        restart(3, 4, OLD, COLD);
        assertThat(table.getClassesList()).containsExactly(OLD, COLD);
        restart(0, 12, OLD, COLD);
        restart(0, 12, OLD);
        assertThat(table.getClassesList()).containsExactly(OLD, COLD);
    }

    @Test
    void aDerivedStandardNeitherWeakensTheDataNorUndoesACommand() {
        restart(0, 12, derived(record("STANDARD", 2, 1)));
        assertThat(table.getClassesList()).containsExactly(OLD);
        restart(0, 12, derived(NEW));
        assertThat(table.getClassesList()).containsExactly(NEW);

        table.setClasses(0, record("STANDARD", 2, 1));
        restart(0, 12, derived(OLD));
        assertThat(table.getClassesList()).containsExactly(record("STANDARD", 2, 1));
    }

    private static ClassRecord derived(ClassRecord record) {
        return record.toBuilder().setDerived(true).build();
    }

    @Test
    void aClassWaitsForTheNodesThatItNeeds() {
        ClassRecord wide = record("STANDARD", 12, 4);
        restart(0, 12, wide, record("WIDE", 12, 4));
        assertThat(table.getClassesList()).containsExactly(OLD);
        assertThat(FileEdits.of(table.build(), Topology.ofRackSizes(4, 4, 4, 4))
                        .orElseThrow()
                        .getClassesList())
                .containsExactly(wide, record("WIDE", 12, 4));
    }

    /** Restarts these nodes one at a time with this file. */
    private void restart(int from, int to, ClassRecord... classes) {
        for (int node = from; node < to; node++) {
            files.put(
                    node,
                    ClassFile.newBuilder()
                            .setNode(TOPOLOGY.nodeIds().get(node).value())
                            .addAllClasses(List.of(classes))
                            .build());
            table.clearFiles().addAllFiles(files.values());
            FileEdits.of(table.build(), TOPOLOGY)
                    .ifPresent(edit -> table.setRevision(table.getRevision() + 1)
                            .clearClasses()
                            .addAllClasses(edit.getClassesList())
                            .clearFromFiles()
                            .addAllFromFiles(edit.getFromFilesList()));
        }
    }

    private static ClassRecord record(String name, int data, int parity) {
        return ClassRecords.record(StorageClass.of(name, data, parity, 1));
    }
}
