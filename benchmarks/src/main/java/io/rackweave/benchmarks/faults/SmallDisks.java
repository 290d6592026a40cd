package io.rackweave.benchmarks.faults;

import io.rackweave.config.NodeConfig;
import io.rackweave.config.NodeId;
import io.rackweave.testing.Checkout;
import io.rackweave.testing.ClusterSpec;
import io.rackweave.testing.Command;
import io.rackweave.testing.Trees;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.ConcurrentHashMap;

/** A small file system in memory for each node, so that a disk can really fill up. */
final class SmallDisks implements AutoCloseable {
    private static final String SIZE = "768m";
    private static final String ISOLATED = "rackweave.own-mounts";

    private final Path directory;
    private final Map<NodeId, Path> mounts = new ConcurrentHashMap<>();

    SmallDisks(Path directory) {
        if (!mountsAreOurOwn()) throw new IllegalStateException("These mounts would outlive the process");
        this.directory = directory;
    }

    static boolean mountsAreOurOwn() {
        return Boolean.getBoolean(ISOLATED);
    }

    /** Runs a main class again in a mount namespace, which goes with it however it ends. Returns its exit code. */
    static int runWithOwnMounts(Class<?> main, String[] arguments) throws InterruptedException {
        var flags = new ArrayList<>(ClusterSpec.LIGHT_JVM);
        flags.addAll(List.of("-D" + ISOLATED + "=true", "-Drackweave.root=" + Checkout.root()));
        var command = new ArrayList<>(List.of("unshare", "--mount", "--propagation", "private"));
        command.addAll(Checkout.java(flags, main.getName()));
        command.addAll(List.of(arguments));
        return Command.start(new ProcessBuilder(command).inheritIO()).waitFor();
    }

    /** Before the node's first start. Its data directory's parent becomes a link to the new file system. */
    void mount(NodeConfig node) {
        try {
            Path mount = Files.createDirectories(directory.resolve(node.id().value()));
            Command.run("mount", "-t", "tmpfs", "-o", "size=" + SIZE, "rackweave", mount.toString());
            mounts.put(node.id(), mount);
            Path link = Objects.requireNonNull(node.data().getFirst().getParent());
            Files.createDirectories(Objects.requireNonNull(link.getParent()));
            Files.createSymbolicLink(link, mount);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** Takes all but {@code leftBytes} of what is free. */
    void fill(NodeId node, long leftBytes) {
        Path ballast = ballast(node);
        // The node writes meanwhile, and a reservation that does not fit is undone whole.
        for (long wanted = free(node) - leftBytes; wanted > 0; wanted = free(node) - leftBytes) {
            long step = wanted > 8 << 20 ? wanted - (4 << 20) : wanted;
            var reserve = new ProcessBuilder(
                    "fallocate", "-o", "" + ballast.toFile().length(), "-l", "" + step, ballast.toString());
            Command.Result result = Command.run(reserve, "", Duration.ofMinutes(1));
            if (!result.output().contains("No space")) result.orThrow();
        }
    }

    void empty(NodeId node) {
        Trees.delete(ballast(node));
    }

    private long free(NodeId node) {
        return mountOf(node).toFile().getUsableSpace();
    }

    private Path ballast(NodeId node) {
        return mountOf(node).resolve("ballast");
    }

    private Path mountOf(NodeId node) {
        return Objects.requireNonNull(mounts.get(node), "no file system was mounted for " + node);
    }

    @Override
    public void close() {
        mounts.values().forEach(mount -> Command.run("umount", "--lazy", mount.toString()));
        Trees.delete(directory);
    }
}
