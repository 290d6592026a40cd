package io.rackweave.benchmarks.faults;

import java.util.ArrayList;
import java.util.Collections;
import java.util.EnumSet;
import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;

/** A harm and what it is done to. */
record FaultKind(Harm harm, Scope scope) {
    enum Harm {
        KILL,
        FREEZE,
        CUT_OFF,
        CUT_OFF_INBOUND,
        CUT_OFF_OUTBOUND,
        CUT,
        CUT_ONE_WAY,
        SKEW_CLOCK,
        FILL_DISK_NEARLY,
        HANG_DISK,
        SLOW_APPLIER,
        OVERLOAD,
        FILL_DISK,
        WIPE,
        FLIP_CHUNK_BYTE,
        FLIP_LOG_BYTE;

        /** Nothing is asked of the clients of such a node. */
        boolean takesNodeAway() {
            return EnumSet.of(KILL, FREEZE, CUT_OFF, CUT_OFF_INBOUND, CUT_OFF_OUTBOUND, HANG_DISK, WIPE)
                    .contains(this);
        }

        /** Any node may answer SlowDown meanwhile. */
        boolean overloads() {
            return this == SLOW_APPLIER || this == OVERLOAD;
        }

        /** It counts against the tolerance until the cluster has repaired it. */
        boolean leavesDamage() {
            return EnumSet.of(FILL_DISK, WIPE, FLIP_CHUNK_BYTE, FLIP_LOG_BYTE).contains(this);
        }

        /** It is to the links between its scope and one other node or rack, and both sides stay live. */
        boolean isBetweenTwo() {
            return this == CUT || this == CUT_ONE_WAY;
        }
    }

    enum Scope {
        NODE,
        LEADER,
        RACK
    }

    /** Each kind as often as it is to come. Those that restart a JVM cost seconds of the processor, and are rare. */
    static List<FaultKind> mix() {
        return Stream.of(
                        times(Harm.KILL, 3, 2, 1),
                        times(Harm.FREEZE, 6, 3, 2),
                        times(Harm.CUT_OFF, 3, 2, 2),
                        times(Harm.CUT_OFF_INBOUND, 2, 1, 0),
                        times(Harm.CUT_OFF_OUTBOUND, 2, 1, 0),
                        times(Harm.CUT, 3, 2, 1),
                        times(Harm.CUT_ONE_WAY, 3, 2, 1),
                        times(Harm.SKEW_CLOCK, 3, 3, 0),
                        times(Harm.HANG_DISK, 4, 2, 1),
                        times(Harm.SLOW_APPLIER, 2, 3, 0),
                        times(Harm.OVERLOAD, 1, 1, 0),
                        times(Harm.FILL_DISK_NEARLY, 2, 0, 0),
                        times(Harm.FILL_DISK, 2, 1, 0),
                        times(Harm.WIPE, 2, 1, 1),
                        times(Harm.FLIP_CHUNK_BYTE, 7, 0, 0),
                        times(Harm.FLIP_LOG_BYTE, 3, 0, 0))
                .flatMap(List::stream)
                .toList();
    }

    private static List<FaultKind> times(Harm harm, int nodes, int leaders, int racks) {
        var kinds = new ArrayList<>(Collections.nCopies(nodes, new FaultKind(harm, Scope.NODE)));
        kinds.addAll(Collections.nCopies(leaders, new FaultKind(harm, Scope.LEADER)));
        kinds.addAll(Collections.nCopies(racks, new FaultKind(harm, Scope.RACK)));
        return kinds;
    }

    @Override
    public String toString() {
        return (harm + ": " + scope).toLowerCase(Locale.ROOT).replace('_', ' ');
    }
}
