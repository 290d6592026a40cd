package io.rackweave.config;

import io.rackweave.config.layout.RepeatedPlacement;
import java.util.Arrays;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalInt;

/**
 * How objects are coded and placed: RS(data, parity), surviving {@code rackFailures} whole racks.
 *
 * @param repetition how many holders each chunk has, in different racks
 * @param localParity how many parity chunks each rack keeps of its own chunks
 */
public record StorageClass(
        String name,
        int data,
        int parity,
        int rackFailures,
        ParityPlacement parityPlacement,
        OptionalInt interimReplicas,
        int repetition,
        int localParity) {
    public static final String STANDARD = "STANDARD";
    public static final int MAX_CHUNKS = 64;
    public static final int MAX_REPETITION = 8;
    public static final int MAX_LOCAL_PARITY = 4;

    public StorageClass {
        if (repetition < 1 || localParity < 0 || (repetition > 1 && localParity > 0)) {
            throw new IllegalArgumentException(
                    "repetition %d with local parity %d is not a valid class".formatted(repetition, localParity));
        }
        if (data < 1
                || parity < 0
                || rackFailures < 0
                || rackFailures > mostFailures(parity, repetition)
                || data + parity > MAX_CHUNKS) {
            throw new IllegalArgumentException(
                    "RS(%d,%d) with %d rack failures is not a valid class".formatted(data, parity, rackFailures));
        }
    }

    /** A plain Reed-Solomon class. */
    public StorageClass(
            String name,
            int data,
            int parity,
            int rackFailures,
            ParityPlacement parityPlacement,
            OptionalInt interimReplicas) {
        this(name, data, parity, rackFailures, parityPlacement, interimReplicas, 1, 0);
    }

    public static StorageClass of(String name, int data, int parity, int rackFailures) {
        return new StorageClass(name, data, parity, rackFailures, ParityPlacement.PACKED, OptionalInt.empty());
    }

    /** From the config file's keys and values. Throws {@link ConfigException}, also if the topology cannot hold the class. */
    public static StorageClass parse(String name, Map<String, String> keys, Topology topology) {
        return StorageClassReader.read(name, keys, topology);
    }

    /** A sound STANDARD class for a cluster whose config names none. */
    public static StorageClass standardFor(Topology topology) {
        int nodes = topology.nodes().size();
        int[] racks = topology.rackSizes();
        int parity = nodes >= 8 ? 3 : Math.min(nodes / 2, 2);
        // Surviving a rack is worth one parity chunk, but only if the metadata's voters survive it too.
        for (int m = parity; m >= Math.max(1, parity - 1); m--) {
            int voters = Voters.count(nodes, m);
            if (new RackRule(1, voters / 2).capacity(racks) >= voters) {
                return of(STANDARD, Math.min(2 * m, new RackRule(1, m).capacity(racks) - m), m, 1);
            }
        }
        int data = Math.clamp(2L * parity, 1, nodes - parity);
        return of(STANDARD, data, parity, defaultRackFailures(topology, data, parity));
    }

    static int defaultRackFailures(Topology topology, int data, int parity) {
        return new RackRule(1, parity).capacity(topology.rackSizes()) >= data + parity ? 1 : 0;
    }

    /** To lose data takes every copy of one chunk more than there is parity, and no layout survives that many failures. */
    static int mostFailures(int parity, int repetition) {
        return (parity + 1) * repetition - 1;
    }

    public StorageClass withRepetition(int value) {
        return new StorageClass(name, data, parity, rackFailures, parityPlacement, interimReplicas, value, localParity);
    }

    /** The chunks of the outer code, without copies or local parity. */
    public int chunks() {
        return data + parity;
    }

    /** The whole code as an operator reads it, such as "RS(4,1) with repetition 2". */
    public String code() {
        return code(data, parity, repetition, localParity);
    }

    /** The same for a stripe, whose code need not be its class's. */
    public static String code(int data, int parity, int repetition, int localParity) {
        return "RS(%d,%d)".formatted(data, parity)
                + (repetition > 1 ? " with repetition " + repetition : "")
                + (localParity > 0 ? " with local-parity " + localParity : "");
    }

    /** What every full-width stripe of this class survives. */
    public Tolerance tolerance() {
        if (repetition > 1) return new Tolerance(parity + repetition - 1, repetition - 1);
        return new Tolerance(parity + localParity, rackFailures);
    }

    /** What {@code topology} lacks to hold a full-width stripe of this class, or empty if it can. */
    public Optional<String> shortfall(Topology topology) {
        if (localParity > 0) return LocalGroups.shortfall(this, topology);
        if (repetition > 1) return RepeatedPlacement.shortfall(topology, this);
        int nodes = topology.nodes().size();
        if (nodes < chunks()) {
            return Optional.of("%s needs %d nodes, and the cluster has %d".formatted(code(), chunks(), nodes));
        }
        int capacity = new RackRule(rackFailures, parity).capacity(topology.rackSizes());
        if (capacity >= chunks()) return Optional.empty();
        // CAR's Theorem 2.
        int racks = rackFailures + Math.ceilDiv(data, parity / rackFailures);
        String goal = code() + " with rack-failures " + rackFailures;
        if (topology.racks().size() < racks) {
            return Optional.of("%s needs %d racks, and the cluster has %d"
                    .formatted(goal, racks, topology.racks().size()));
        }
        return Optional.of("%s may keep at most %d chunks in any %s, so racks of %s nodes hold only %d of its %d chunks"
                .formatted(
                        goal,
                        parity,
                        rackFailures == 1 ? "rack" : rackFailures + " racks",
                        Arrays.toString(topology.rackSizes()),
                        capacity,
                        chunks()));
    }
}
