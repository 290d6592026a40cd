package io.rackweave.config;

import java.util.LinkedHashMap;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.function.Supplier;

/** Reads the {@code storage-classes} section, and refuses a class that the topology cannot hold. */
final class StorageClassReader {
    private StorageClassReader() {}

    static Map<String, StorageClass> read(Section section, Topology topology) {
        Map<String, StorageClass> classes = new LinkedHashMap<>();
        section.entries()
                .forEach((name, setting) -> classes.put(name, readClass(name, setting, setting::section, topology)));
        return classes;
    }

    static StorageClass read(String name, Map<String, String> keys, Topology topology) {
        Map<String, Setting> entries = new LinkedHashMap<>();
        keys.forEach((key, value) -> entries.put(key, Setting.given(name + "." + key, value)));
        Setting setting = Setting.given(name, "");
        return readClass(name, setting, () -> new Section(setting, entries), topology);
    }

    private static StorageClass readClass(String name, Setting setting, Supplier<Section> keys, Topology topology) {
        // A class named "standard" would otherwise lie unused beside an automatic STANDARD.
        String capitals = setting.requireName(name).toUpperCase(Locale.ROOT);
        if (!capitals.equals(name))
            throw setting.error("S3 clients name storage classes in capitals", "Write " + capitals);
        Section section = keys.get();
        Setting dataSetting = section.required("data");
        Setting paritySetting = section.required("parity");
        Optional<Setting> rackFailures = section.optional("rack-failures", Optional::of, Optional.empty());
        Optional<Setting> replicas = section.optional("interim-replicas", Optional::of, Optional.empty());
        ParityPlacement placement = section.optional(
                "parity-placement", value -> value.choice(ParityPlacement.class), ParityPlacement.PACKED);
        int repetition = section.optional("repetition", value -> value.integer(1, StorageClass.MAX_REPETITION), 1);
        int localParity = section.optional("local-parity", value -> value.integer(0, StorageClass.MAX_LOCAL_PARITY), 0);
        section.checkKeys();
        if (repetition > 1 && localParity > 0)
            throw setting.error(
                    "repetition and local-parity are two ways to cheapen repair, and a class takes one",
                    "Remove one of them");

        int data = dataSetting.integer(1, StorageClass.MAX_CHUNKS);
        int parity = paritySetting.integer(0, StorageClass.MAX_CHUNKS - data);
        StorageClass storageClass = new StorageClass(
                name,
                data,
                parity,
                rackFailures
                        .map(value -> repetition > 1
                                ? value.integer(0, StorageClass.mostFailures(parity, repetition))
                                : upToParity(value, 0, parity))
                        .orElseGet(() -> repetition > 1 ? 1 : StorageClass.defaultRackFailures(topology, data, parity)),
                placement,
                replicas.stream()
                        .mapToInt(value -> upToParity(value, Math.min(1, parity + localParity), parity + localParity))
                        .findAny(),
                repetition,
                localParity);
        Optional<String> shortfall = storageClass.shortfall(topology);
        if (shortfall.isEmpty()) return storageClass;
        StorageClass fitting = StorageClass.standardFor(topology);
        throw setting.error(
                shortfall.get(),
                "Add nodes or racks, or choose a class that fits, such as {data: %d, parity: %d, rack-failures: %d}"
                        .formatted(fitting.data(), fitting.parity(), fitting.rackFailures()));
    }

    private static int upToParity(Setting setting, int min, int parity) {
        int value = setting.integer(min, StorageClass.MAX_CHUNKS);
        if (value > parity)
            throw setting.error(
                    value + " needs as many parity chunks, and the class has " + parity, "Lower it, or raise parity");
        return value;
    }
}
