package io.rackweave.benchmarks.overload;

import io.rackweave.benchmarks.lab.Table;
import io.rackweave.testing.AdminClient;
import io.rackweave.testing.Checkout;
import io.rackweave.testing.Command;
import io.rackweave.testing.DevProcess;
import io.rackweave.testing.LeanS3;
import io.rackweave.testing.Secrets;
import io.rackweave.testing.Trees;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.Stream;

/**
 * Floods one gateway of {@code rackweave dev} with clients that never retry and never pause. Beside them, one client
 * with the same address and key writes a small object ten times a second, and another asks whether the node is ready.
 *
 * <p>Arguments: {@code [--clients N] [--seconds N] [--busy N] [--launcher PATH] [FLOOD...]}, where a flood is {@code put-small}
 * (the default), {@code put-large}, {@code get-small}, {@code get-large}, {@code copy}, {@code list} or
 * {@code delete-batch}. The launcher may be another release's {@code bin/rackweave}. {@code --busy}
 * starts that many threads that only spin, to stand for other work on the machine.
 */
public final class Overload {
    private static final Duration CLIENT_TIMEOUT = Duration.ofSeconds(60);
    private static final Duration BYSTANDER_PAUSE = Duration.ofMillis(100);
    private static final String OTHER_BUCKET = "/bystander";
    private static final String ELECTION_LINE = "leads the metadata voters";

    private final DevProcess dev;
    private final Secrets keys;
    private final int clients;
    private final Duration length;

    private Overload(DevProcess dev, int clients, Duration length) {
        this.dev = dev;
        this.keys = dev.keys();
        this.clients = clients;
        this.length = length;
    }

    public static void main(String[] arguments) throws IOException {
        String launcher = Checkout.root().resolve("rackweave").toString();
        int clients = 500;
        int seconds = 60;
        int busy = 0;
        var floods = new ArrayList<Flood>();
        for (var rest = List.of(arguments).iterator(); rest.hasNext(); ) {
            String argument = rest.next();
            switch (argument) {
                case "--clients" -> clients = Integer.parseInt(rest.next());
                case "--seconds" -> seconds = Integer.parseInt(rest.next());
                case "--busy" -> busy = Integer.parseInt(rest.next());
                case "--launcher" -> launcher = rest.next();
                default -> floods.add(Flood.named(argument));
            }
        }
        // The launcher builds if it must.
        Command.run(new ProcessBuilder(launcher, "--help"), "", Duration.ofMinutes(10))
                .orThrow();
        Path directory = Files.createTempDirectory(
                Files.createDirectories(Checkout.root().resolve("benchmarks/target")), "overload");
        try (var dev = new DevProcess(List.of(launcher), directory)) {
            dev.awaitReady();
            for (int thread = 0; thread < busy; thread++)
                Thread.ofPlatform().daemon().start(Overload::spin);
            var overload = new Overload(dev, clients, Duration.ofSeconds(seconds));
            for (Flood flood : floods.isEmpty() ? List.of(Flood.PUT_SMALL) : floods) overload.run(flood);
        } finally {
            Trees.delete(directory);
        }
    }

    private static void spin() {
        while (!Thread.interrupted()) Thread.onSpinWait();
    }

    private void run(Flood flood) throws IOException {
        try (LeanS3 client = connect()) {
            client.send("PUT", Flood.BUCKET);
            client.send("PUT", OTHER_BUCKET);
            flood.prepare(client);
            client.send("PUT", OTHER_BUCKET + "/first", Map.of(), Flood.SMALL);
        }
        // Requests of one kind to one bucket cannot be told apart, so beside a flood of PUTs it has its own bucket.
        boolean alike = flood == Flood.PUT_SMALL || flood == Flood.PUT_LARGE;
        String bystanderKey = (alike ? OTHER_BUCKET : Flood.BUCKET) + "/bystander";
        int logStart = dev.output().length();
        var flooders = new Answers();
        var bystander = new Answers();
        var health = new Answers();
        long end = System.nanoTime() + length.toNanos();
        try (ExecutorService threads = Executors.newCachedThreadPool()) {
            threads.execute(() -> askForHealth(end, health));
            threads.execute(() -> repeat(
                    end,
                    BYSTANDER_PAUSE,
                    bystander,
                    client -> client.send("PUT", bystanderKey, Map.of(), Flood.SMALL)));
            for (int count = 0; count < clients; count++) {
                int number = count;
                threads.execute(() -> repeat(end, Duration.ZERO, flooders, client -> flood.send(client, number)));
            }
        }
        var table =
                new Table("Clients", "Answer", "Count", "Median", "99th percentile", "Longest", "which began after");
        addRows(table, clients + " x " + flood, flooders);
        addRows(table, "1 x put-small", bystander);
        addRows(table, "/health/ready", health);
        table.print();
        List<String> log = dev.output().substring(logStart).lines().toList();
        System.out.printf(
                "Elections in %d s: %d%n",
                length.toSeconds(),
                log.stream().filter(line -> line.contains(ELECTION_LINE)).count());
        log.stream().filter(line -> !line.contains("Request ")).limit(10).forEach(System.out::println);
        System.out.println();
    }

    @FunctionalInterface
    private interface Sender {
        LeanS3.Response send(LeanS3 client) throws IOException;
    }

    private void repeat(long endNanos, Duration pause, Answers answers, Sender sender) {
        try (LeanS3 client = connect()) {
            while (System.nanoTime() - endNanos < 0) {
                answers.time(() -> Answers.outcome(sender.send(client)));
                LockSupport.parkNanos(pause.toNanos());
            }
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private void askForHealth(long endNanos, Answers answers) {
        try (HttpClient http =
                HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build()) {
            var admin = new AdminClient(
                    http, URI.create("http://127.0.0.1:" + (dev.endpoint().getPort() + 1)), "");
            while (System.nanoTime() - endNanos < 0) {
                answers.time(() -> admin.isReady() ? "200" : "not ready");
                LockSupport.parkNanos(BYSTANDER_PAUSE.multipliedBy(5).toNanos());
            }
        }
    }

    private LeanS3 connect() {
        return new LeanS3(dev.endpoint(), keys, CLIENT_TIMEOUT);
    }

    private static void addRows(Table table, String group, Answers answers) {
        answers.summary()
                .forEach((outcome, figures) -> table.row(Stream.concat(Stream.of(group, outcome), figures.stream())
                        .toArray()));
    }
}
