package io.rackweave.benchmarks.updates;

import io.rackweave.benchmarks.lab.Table;
import io.rackweave.benchmarks.updates.UpdateSchemes.Bytes;
import io.rackweave.config.ClusterConfig;
import io.rackweave.config.ParityPlacement;
import io.rackweave.config.StorageClass;
import io.rackweave.config.Topology;
import io.rackweave.log.commit.CommitPlanner.Rule;
import java.io.IOException;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.OptionalInt;
import java.util.function.ToLongFunction;
import java.util.stream.Stream;

/** Cross-rack bytes of updates against immediate deltas and PARIX. Arguments are MSR Cambridge traces to replay too. */
public final class UpdateTraffic {
    private static final long SEED = 1;
    /** The paper's most and least local volumes under RS(6,3), in requests per stripe. */
    private static final double HIGH_LOCALITY = 385.6;

    private static final double LOW_LOCALITY = 28.3;
    /** Its most local volume reaches 455.3 under RS(12,4); the least local one is taken to rise as much. */
    private static final double WIDER_STRIPES = 455.3 / HIGH_LOCALITY;

    private UpdateTraffic() {}

    public static void main(String[] traces) {
        try {
            var savings = new Table("Code", "Workload", "Saved against immediate deltas", "Saved against PARIX");
            compare(savings, cluster(6, 3, ParityPlacement.PACKED, 3, 3, 3), 1, traces);
            compare(savings, cluster(12, 4, ParityPlacement.PACKED, 4, 4, 4, 4), WIDER_STRIPES, traces);
            savings.print();
            showParts(cluster(12, 4, ParityPlacement.SPREAD, 4, 4, 4, 4));
        } catch (IOException e) {
            System.err.println("Cannot read a trace: " + e.getMessage());
            System.exit(1);
        }
    }

    private static ClusterConfig cluster(int k, int m, ParityPlacement placement, int... racks) {
        return ClusterConfig.of(Topology.ofRackSizes(racks))
                .with(new StorageClass(StorageClass.STANDARD, k, m, 1, placement, OptionalInt.empty()));
    }

    private static void compare(Table table, ClusterConfig config, double localityFactor, String[] traces)
            throws IOException {
        String code = "RS(%d,%d)"
                .formatted(config.standardClass().data(), config.standardClass().parity());
        Bytes high = asServed(config, Workload.withLocality(HIGH_LOCALITY * localityFactor, SEED));
        Bytes low = asServed(config, Workload.withLocality(LOW_LOCALITY * localityFactor, SEED));
        row(table, code, "High locality", high);
        row(table, code, "Low locality", low);
        row(table, code, "Both", high, low);
        row(table, code, "No repeated write", asServed(config, Workload.withoutRepeats()));
        for (String trace : traces) {
            row(table, code, trace, asServed(config, Workload.ofTrace(Path.of(trace))));
        }
    }

    private static Bytes asServed(ClusterConfig config, Workload workload) throws IOException {
        return UpdateSchemes.count(config, Rule.SELECTIVE, true, workload);
    }

    private static void row(Table table, String code, String workload, Bytes... runs) {
        table.row(code, workload, saved(Bytes::immediate, runs), saved(Bytes::parix, runs));
    }

    private static String saved(ToLongFunction<Bytes> baseline, Bytes... runs) {
        return "%.1f%%"
                .formatted(100
                        * Stream.of(runs)
                                .mapToDouble(run -> 1 - (double) run.cau() / baseline.applyAsLong(run))
                                .average()
                                .orElseThrow());
    }

    /** All of CAU's cross-rack bytes, replicas included, as a share of those with data deltas alone. */
    private static void showParts(ClusterConfig spread) throws IOException {
        var workloads = new LinkedHashMap<String, Workload>();
        workloads.put("High locality", Workload.withLocality(HIGH_LOCALITY * WIDER_STRIPES, SEED));
        workloads.put("Low locality", Workload.withLocality(LOW_LOCALITY * WIDER_STRIPES, SEED));
        workloads.put("Three hot chunks a stripe", Workload.withHotChunks(3, SEED));
        var table = new Table(
                "RS(12,4), parity spread", "Data deltas", "Parity deltas", "Selective", "Selective and grouping");
        for (var workload : workloads.entrySet()) {
            double data = UpdateSchemes.count(spread, (_, _) -> false, false, workload.getValue())
                    .cau();
            table.row(
                    workload.getKey(),
                    1.0,
                    UpdateSchemes.count(spread, (_, _) -> true, false, workload.getValue())
                                    .cau()
                            / data,
                    UpdateSchemes.count(spread, Rule.SELECTIVE, false, workload.getValue())
                                    .cau()
                            / data,
                    asServed(spread, workload.getValue()).cau() / data);
        }
        table.print();
    }
}
