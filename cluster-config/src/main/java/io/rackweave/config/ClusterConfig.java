package io.rackweave.config;

import java.nio.file.Path;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;

/**
 * Everything in the config file. {@code storageClasses} always holds STANDARD.
 *
 * @param derivesStandard whether the file names none, so that it follows from the nodes
 */
public record ClusterConfig(
        String name,
        boolean peerTls,
        Topology topology,
        Map<String, StorageClass> storageClasses,
        RecoveryConfig recovery,
        LogConfig log,
        ReadsConfig reads,
        S3Config s3,
        boolean derivesStandard,
        Optional<AuditConfig> audit) {
    static final String DEFAULT_NAME = "rackweave";

    public ClusterConfig {
        Map<String, StorageClass> classes = new LinkedHashMap<>(storageClasses);
        classes.computeIfAbsent(StorageClass.STANDARD, _ -> StorageClass.standardFor(topology));
        storageClasses = Collections.unmodifiableMap(classes);
    }

    public ClusterConfig(
            String name,
            boolean peerTls,
            Topology topology,
            Map<String, StorageClass> storageClasses,
            RecoveryConfig recovery,
            LogConfig log,
            ReadsConfig reads,
            S3Config s3) {
        this(
                name,
                peerTls,
                topology,
                storageClasses,
                recovery,
                log,
                reads,
                s3,
                !storageClasses.containsKey(StorageClass.STANDARD),
                Optional.empty());
    }

    /** Reads and checks a config file, or throws {@link ConfigException}. */
    public static ClusterConfig load(Path file) {
        Section root = ConfigFile.read(file).section();
        Path directory = file.toAbsolutePath().resolveSibling("");
        Setting racks = root.required("racks");
        Section classes = root.section("storage-classes");
        String name = root.optional("cluster", Setting::name, DEFAULT_NAME);
        boolean peerTls = root.optional("peer-tls", Setting::bool, true);
        RecoveryConfig recovery = RecoveryConfig.read(root.section("recovery"));
        LogConfig log = LogConfig.read(root.section("log"));
        ReadsConfig reads = ReadsConfig.read(root.section("reads"));
        S3Config s3 = S3Config.read(root.section("s3"), directory);
        Optional<AuditConfig> audit =
                root.optional("audit", value -> Optional.of(AuditConfig.read(value, directory)), Optional.empty());
        root.checkKeys();
        Topology topology = TopologyReader.read(racks, directory);
        var config = new ClusterConfig(
                name, peerTls, topology, StorageClassReader.read(classes, topology), recovery, log, reads, s3);
        return audit.map(config::with).orElse(config);
    }

    /** The config of a file that lists only these racks. */
    public static ClusterConfig of(Topology topology) {
        return new ClusterConfig(
                DEFAULT_NAME,
                true,
                topology,
                Map.of(),
                RecoveryConfig.DEFAULT,
                LogConfig.DEFAULT,
                ReadsConfig.DEFAULT,
                S3Config.DEFAULT);
    }

    public StorageClass standardClass() {
        return storageClass(StorageClass.STANDARD).orElseThrow();
    }

    /** For stored data, whose class may have been removed since. */
    public StorageClass classOrStandard(String className) {
        return storageClass(className).orElseGet(this::standardClass);
    }

    public Optional<StorageClass> storageClass(String className) {
        return Optional.ofNullable(storageClasses.get(className));
    }

    /** Copies of a logged write beside the data node's own: by default, enough for the class's whole tolerance. */
    public int interimReplicas(StorageClass storageClass) {
        int parity = storageClass.parity() + storageClass.localParity();
        return Math.min(
                parity,
                storageClass.interimReplicas().orElse(log.interimReplicas().orElse(parity)));
    }

    /** The most that any class survives, which the metadata must survive too. */
    public Tolerance strongestTolerance() {
        return storageClasses.values().stream()
                .map(StorageClass::tolerance)
                .reduce(new Tolerance(0, 0), Tolerance::max);
    }

    public ClusterConfig withName(String value) {
        return new ClusterConfig(
                value, peerTls, topology, storageClasses, recovery, log, reads, s3, derivesStandard, audit);
    }

    public ClusterConfig withPeerTls(boolean value) {
        return new ClusterConfig(
                name, value, topology, storageClasses, recovery, log, reads, s3, derivesStandard, audit);
    }

    public ClusterConfig with(Topology value) {
        return new ClusterConfig(
                name, peerTls, value, storageClasses, recovery, log, reads, s3, derivesStandard, audit);
    }

    /** Adds a class, or replaces the one of the same name. */
    public ClusterConfig with(StorageClass value) {
        Map<String, StorageClass> classes = new LinkedHashMap<>(storageClasses);
        classes.put(value.name(), value);
        return new ClusterConfig(
                name,
                peerTls,
                topology,
                classes,
                recovery,
                log,
                reads,
                s3,
                derivesStandard && !value.name().equals(StorageClass.STANDARD),
                audit);
    }

    public ClusterConfig with(RecoveryConfig value) {
        return new ClusterConfig(
                name, peerTls, topology, storageClasses, value, log, reads, s3, derivesStandard, audit);
    }

    public ClusterConfig with(LogConfig value) {
        return new ClusterConfig(
                name, peerTls, topology, storageClasses, recovery, value, reads, s3, derivesStandard, audit);
    }

    public ClusterConfig with(ReadsConfig value) {
        return new ClusterConfig(
                name, peerTls, topology, storageClasses, recovery, log, value, s3, derivesStandard, audit);
    }

    public ClusterConfig with(AuditConfig value) {
        return new ClusterConfig(
                name, peerTls, topology, storageClasses, recovery, log, reads, s3, derivesStandard, Optional.of(value));
    }

    public ClusterConfig with(S3Config value) {
        return new ClusterConfig(
                name, peerTls, topology, storageClasses, recovery, log, reads, value, derivesStandard, audit);
    }
}
