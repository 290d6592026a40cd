package io.rackweave.server.classes;

import io.rackweave.config.ClusterConfig;
import io.rackweave.config.NodeId;
import io.rackweave.config.StorageClass;
import io.rackweave.config.Topology;
import io.rackweave.metadata.Catalog;
import io.rackweave.metadata.ClassRecords;
import io.rackweave.metadata.RefusedException;
import io.rackweave.metadata.proto.ClassFile;
import io.rackweave.metadata.proto.ClassRecord;
import io.rackweave.metadata.proto.ClassTable;
import io.rackweave.metadata.proto.Command;
import io.rackweave.metadata.proto.Nothing;
import io.rackweave.metadata.proto.Query;
import io.rackweave.metadata.proto.Refusal;
import io.rackweave.metadata.proto.ReplaceClasses;
import io.rackweave.server.objects.LiveConfig;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import java.util.function.Supplier;

/** One node's copy of the catalog's storage classes. Until it has heard them, it goes by its config file. */
public final class ClassRegistry implements LiveConfig {
    private record View(long asked, ClassTable table, Map<String, StorageClass> classes) {}

    private static final Duration UPGRADE_POLL = Duration.ofMillis(100);
    private static final int UPGRADE_POLLS = 100;

    private final ClusterConfig configured;
    private final ClassFile file;
    private final Supplier<Topology> topology;
    private final Supplier<Catalog> catalog;

    private final BooleanSupplier upgraded;
    private final AtomicLong questions = new AtomicLong();
    private volatile View view;

    /** Until {@code upgraded} holds, the catalog is neither told nor asked anything: older voters know no classes. */
    public ClassRegistry(
            ClusterConfig configured,
            NodeId self,
            Supplier<Topology> topology,
            Supplier<Catalog> catalog,
            BooleanSupplier upgraded) {
        this.upgraded = upgraded;
        this.configured = configured;
        this.file = ClassFile.newBuilder()
                .setNode(self.value())
                .addAllClasses(configured.storageClasses().values().stream()
                        .map(storageClass -> ClassRecords.record(storageClass).toBuilder()
                                .setDerived(configured.derivesStandard()
                                        && storageClass.name().equals(StorageClass.STANDARD))
                                .build())
                        .toList())
                .build();
        this.topology = topology;
        this.catalog = catalog;
        this.view = new View(0, ClassTable.getDefaultInstance(), configured.storageClasses());
    }

    /** The file's settings, with the members and the classes as this node knows them. */
    public ClusterConfig config() {
        return configWith(view.classes);
    }

    /** Also has, under other names, the earlier definitions that stripes may still follow. */
    public ClusterConfig configWithFormer() {
        View now = view;
        Map<String, StorageClass> all = new LinkedHashMap<>(now.classes);
        now.table
                .getFormerList()
                .forEach(former -> all.put(former.getName() + " " + all.size(), ClassRecords.storageClass(former)));
        return configWith(all);
    }

    private ClusterConfig configWith(Map<String, StorageClass> classes) {
        return new ClusterConfig(
                configured.name(),
                configured.peerTls(),
                topology.get(),
                classes,
                configured.recovery(),
                configured.log(),
                configured.reads(),
                configured.s3(),
                !classes.containsKey(StorageClass.STANDARD),
                configured.audit());
    }

    /** Whether the classes are the catalog's, and no longer the file's. */
    public boolean isKnown() {
        return view.table.getRevision() > 0;
    }

    public ClassTable table() {
        return view.table;
    }

    @Override
    public boolean isUpgraded() {
        return upgraded.getAsBoolean();
    }

    @Override
    public void requireUpgraded() throws IOException {
        for (int polls = 0; !isUpgraded(); polls++) {
            if (polls == UPGRADE_POLLS) {
                throw new IOException("storage classes can be changed once every node has been up with this release");
            }
            try {
                Thread.sleep(UPGRADE_POLL);
            } catch (InterruptedException e) {
                Thread.currentThread().interrupt();
                throw new InterruptedIOException("interrupted while waiting for the members");
            }
        }
    }

    @Override
    public ClusterConfig recent() throws IOException {
        return isKnown() ? config() : latest();
    }

    @Override
    public ClusterConfig latest() throws IOException {
        refresh(false);
        return config();
    }

    /** Reads the classes, and tells the catalog of this node's file. The leader also acts on what the files ask for. */
    public void refresh(boolean isLeader) throws IOException {
        if (!isUpgraded()) {
            return;
        }

        ClassTable table = read();
        if (!table.getFilesList().contains(file)) {
            catalog.get().submit(Command.newBuilder().setDeclareClasses(file), ClassTable.parser());
            table = read();
        }
        Optional<ReplaceClasses> edit =
                isLeader || table.getRevision() == 0 ? FileEdits.of(table, topology.get()) : Optional.empty();
        if (edit.isPresent()) {
            tryReplace(edit.get());
        }
    }

    /** Adds a class, or changes the one of its name. */
    public void put(StorageClass storageClass) throws IOException {
        edit(classes -> classes.put(storageClass.name(), ClassRecords.record(storageClass)));
    }

    public void remove(String name) throws IOException {
        edit(classes -> classes.remove(name));
    }

    /** The members whose config file has this class, each with what it says. */
    public Map<NodeId, StorageClass> inFiles(String name) {
        Map<NodeId, StorageClass> found = new TreeMap<>();
        for (ClassFile other : FileEdits.filesOfMembers(table(), topology.get())) {
            other.getClassesList().stream()
                    .filter(record -> record.getName().equals(name))
                    .forEach(record -> found.put(new NodeId(other.getNode()), ClassRecords.storageClass(record)));
        }
        return found;
    }

    private void edit(Consumer<Map<String, ClassRecord>> change) throws IOException {
        requireUpgraded();
        while (true) {
            refresh(false);
            ClassTable table = table();
            Map<String, ClassRecord> classes = FileEdits.byName(table.getClassesList());
            change.accept(classes);
            if (tryReplace(ReplaceClasses.newBuilder()
                    .setExpectedRevision(table.getRevision())
                    .addAllClasses(classes.values())
                    .addAllFromFiles(table.getFromFilesList())
                    .build())) {
                return;
            }
        }
    }

    private boolean tryReplace(ReplaceClasses command) throws IOException {
        boolean replaced = true;
        try {
            catalog.get().submit(Command.newBuilder().setReplaceClasses(command), ClassTable.parser());
        } catch (RefusedException e) {
            if (e.refusal() != Refusal.CHANGED) {
                throw e;
            }
            replaced = false;
        }
        read();
        return replaced;
    }

    private ClassTable read() throws IOException {
        long asked = questions.incrementAndGet();
        ClassTable table =
                catalog.get().query(Query.newBuilder().setClasses(Nothing.getDefaultInstance()), ClassTable.parser());
        adopt(asked, table);
        return table;
    }

    /** Answers are ordered by their questions and not by revision, which goes back when a backup is restored. */
    private synchronized void adopt(long asked, ClassTable table) {
        if (asked < view.asked) {
            return;
        }
        Map<String, StorageClass> classes = new LinkedHashMap<>();
        table.getClassesList().forEach(record -> classes.put(record.getName(), ClassRecords.storageClass(record)));
        view = new View(asked, table, table.getRevision() == 0 ? configured.storageClasses() : classes);
    }
}
