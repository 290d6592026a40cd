package io.rackweave.benchmarks.faults;

import io.rackweave.config.NodeId;
import io.rackweave.testing.Damage;
import io.rackweave.testing.NodeProcess;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.random.RandomGenerator;
import java.util.stream.IntStream;

/** Does a fault's harm to the testbed. */
record Injector(Testbed testbed, Ledger ledger, RandomGenerator random) {
    private static final List<Duration> SKEWS = List.of(
            Duration.ofSeconds(4),
            Duration.ofMinutes(1),
            Duration.ofMinutes(10),
            Duration.ofHours(5),
            Duration.ofDays(40));

    /** Less than the reserves of the log and of the chunk store, and enough for the catalog. */
    private static final long NEARLY_FULL_BYTES = 24 << 20;

    private static final int LOG_BYTES_SEARCHED = 1 << 20;

    /** Returns what ends the fault and waits until its nodes are ready, or nothing if there was nothing to harm. */
    Optional<Runnable> inject(Fault fault) {
        List<NodeProcess> nodes =
                fault.nodes().stream().map(testbed.cluster()::node).toList();
        NodeProcess first = nodes.getFirst();
        List<NodeId> rest = testbed.hosts().stream()
                .filter(host -> !fault.nodes().contains(host))
                .toList();
        Cuts cuts = testbed.cuts();
        var undo = new ArrayList<Runnable>();
        switch (fault.kind().harm()) {
            case KILL, WIPE -> {
                testbed.cluster().kill(nodes);
                if (fault.kind().harm() == FaultKind.Harm.WIPE) nodes.forEach(NodeProcess::wipe);
                nodes.forEach(node -> undo.add(node::start));
            }
            case FREEZE -> {
                nodes.forEach(NodeProcess::freeze);
                nodes.forEach(node -> undo.add(node::thaw));
            }
            case CUT_OFF -> undo.addAll(List.of(cuts.cut(fault.nodes(), rest), cuts.cut(rest, fault.nodes())));
            case CUT_OFF_INBOUND -> undo.add(cuts.cut(rest, fault.nodes()));
            case CUT_OFF_OUTBOUND -> undo.add(cuts.cut(fault.nodes(), rest));
            case CUT ->
                undo.addAll(List.of(cuts.cut(fault.nodes(), fault.others()), cuts.cut(fault.others(), fault.nodes())));
            case CUT_ONE_WAY ->
                undo.add(
                        random.nextBoolean()
                                ? cuts.cut(fault.nodes(), fault.others())
                                : cuts.cut(fault.others(), fault.nodes()));
            case SKEW_CLOCK -> {
                Duration skew = pick(SKEWS).multipliedBy(random.nextBoolean() ? 1 : -1);
                ledger.journal().note(first + "'s clock is off by " + skew);
                undo.add(testbed.turn(first, Dial.CLOCK_SKEW_MILLIS, skew.toMillis()));
            }
            case HANG_DISK -> nodes.forEach(node -> undo.add(testbed.turn(node, Dial.DISK_HANGS, 1)));
            case SLOW_APPLIER -> undo.add(testbed.turn(first, Dial.APPLY_DELAY_MILLIS, random.nextLong(200, 2500)));
            case OVERLOAD -> undo.add(new Crowd(first, ledger)::disperse);
            case FILL_DISK, FILL_DISK_NEARLY -> {
                testbed.disks()
                        .fill(first.id(), fault.kind().harm() == FaultKind.Harm.FILL_DISK ? 0 : NEARLY_FULL_BYTES);
                undo.add(() -> testbed.disks().empty(first.id()));
            }
            case FLIP_CHUNK_BYTE -> {
                if (!flip(first.chunkFiles(), false)) return Optional.empty();
            }
            case FLIP_LOG_BYTE -> {
                if (!flip(Testbed.files(first, "log", ".cq4"), true)) return Optional.empty();
            }
        }
        if (fault.kind().harm().overloads()) {
            ledger.availability().overloadBegins();
            undo.add(() -> ledger.availability().overloadEnds(System.nanoTime()));
        }
        return Optional.of(() -> {
            undo.forEach(Runnable::run);
            if (fault.kind().harm().takesNodeAway()) nodes.forEach(NodeProcess::awaitReady);
        });
    }

    private boolean flip(List<Path> files, boolean sparse) {
        if (files.isEmpty()) return false;
        Path file = pick(files);
        try {
            long length = Files.size(file);
            // Else the checksums and the footer, a thousandth of a chunk, would never be hit.
            long from = random.nextInt(5) == 0 ? Math.max(0, length - 100) : 0;
            if (length == 0) return false;
            long offset = sparse ? writtenOffset(file) : random.nextLong(from, length);
            Damage.flipByte(file, offset);
            ledger.journal().note("flipped byte " + offset + " of " + file);
            return true;
        } catch (NoSuchFileException collected) {
            return false;
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** A queue's file is mostly holes. */
    private long writtenOffset(Path file) throws IOException {
        try (InputStream input = Files.newInputStream(file)) {
            byte[] start = input.readNBytes(LOG_BYTES_SEARCHED);
            int[] written = IntStream.range(0, start.length)
                    .filter(at -> start[at] != 0)
                    .toArray();
            return written.length == 0 ? 0 : written[random.nextInt(written.length)];
        }
    }

    private <T> T pick(List<T> choices) {
        return choices.get(random.nextInt(choices.size()));
    }
}
