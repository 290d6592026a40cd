package io.rackweave.benchmarks.peers;

import io.rackweave.testing.Command;
import io.rackweave.testing.Secrets;
import java.net.URI;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/** MinIO's load generator, over all of a store's endpoints. */
record Warp(Path binary, Secrets secrets, Path scratch) {
    private static final Pattern RATE = Pattern.compile("Average:.*?([0-9.]+) obj/s");
    private static final Pattern P99 = Pattern.compile("99%: ([0-9.]+)ms");

    /** Leaves its objects in the work's bucket. */
    Result run(Store store, Duration time, Work work) {
        var command = new ArrayList<>(List.of(binary.toString()));
        command.addAll(List.of(work.arguments().split(" ", -1)));
        command.addAll(List.of(
                "--host=" + store.endpoints().stream().map(URI::getAuthority).collect(Collectors.joining(",")),
                "--bucket=" + work.bucket(),
                "--duration=" + time.toSeconds() + "s",
                "--benchdata=" + scratch.resolve("warp"),
                "--noclear",
                "--no-color"));
        var builder = new ProcessBuilder(command);
        builder.environment().put("WARP_ACCESS_KEY", secrets.accessKey());
        builder.environment().put("WARP_SECRET_KEY", secrets.secretKey());
        if (work == Work.OVERWRITE_4K) {
            // warp has no overwrites, but draws its keys from Go's shared generator.
            builder.environment().put("GODEBUG", "randautoseed=0");
        }
        try (var usage = new Usage(store)) {
            String output = Command.run(builder, "", time.plusMinutes(30)).orThrow();
            String report = output.substring(Math.max(0, output.lastIndexOf("Report: ")));
            if (output.contains("Errors:") || output.contains("<ERROR>")) {
                throw new IllegalStateException(store.name() + " failed requests:\n" + output);
            }
            // Uploads that prepare the run come before this window.
            double cores = usage.cores(time.minusSeconds(1), Duration.ofSeconds(1));
            double rate = number(RATE, report);
            return new Result(rate, number(P99, report), 1000 * cores / rate, usage.residentMebibytes());
        }
    }

    private static double number(Pattern pattern, String report) {
        Matcher matcher = pattern.matcher(report);
        if (!matcher.find()) {
            throw new IllegalStateException("warp's report has no " + pattern + ":\n" + report);
        }
        return Double.parseDouble(matcher.group(1));
    }
}
