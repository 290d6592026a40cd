package io.rackweave.testing;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.rackweave.config.NodeConfig;
import io.rackweave.config.NodeId;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import software.amazon.awssdk.services.s3.S3Client;

/** One {@code rackweave node} JVM, through all its restarts. Changed settings apply from the next start. */
public final class NodeProcess {
    public static final String MAIN_CLASS = "io.rackweave.server.Main";
    private static final Duration PATIENCE = Duration.ofMinutes(3);

    private final NodeConfig config;
    private final Path configFile;
    private final List<String> commandPrefix;
    private final Secrets secrets;
    private final AdminClient admin;
    private final Map<String, String> environment;
    private final List<String> extraFlags = new ArrayList<>();
    private List<String> jvm = ClusterSpec.LIGHT_JVM;
    private String mainClass = MAIN_CLASS;
    private boolean usesClassArchive = true;
    private @Nullable Release release;
    private volatile @Nullable Process process;
    private @Nullable S3Client s3;

    NodeProcess(NodeConfig config, Path configFile, List<String> commandPrefix, Secrets secrets, HttpClient http) {
        this.config = config;
        this.configFile = configFile;
        this.commandPrefix = commandPrefix;
        this.secrets = secrets;
        admin = new AdminClient(
                http, URI.create("http://" + config.host() + ":" + config.adminPort()), secrets.adminToken());
        environment = new HashMap<>(secrets.environment());
    }

    public NodeId id() {
        return config.id();
    }

    public NodeConfig config() {
        return config;
    }

    /** Replaces the default flags, {@link ClusterSpec#LIGHT_JVM}. */
    public void jvm(List<String> flags) {
        jvm = List.copyOf(flags);
    }

    /** Adds flags, such as system properties. A later flag wins over an earlier one. */
    public void addFlags(String... flags) {
        extraFlags.addAll(List.of(flags));
    }

    /** For the run that the class archive is made from. */
    void listClassesIn(Path file) {
        withoutClassArchive();
        addFlags("-XX:DumpLoadedClassList=" + file);
    }

    /** For timing a start: the launcher has no archive of classes. */
    public void withoutClassArchive() {
        usesClassArchive = false;
    }

    /** Runs that release through its own launcher, or with null this checkout again. */
    public void release(@Nullable Release other) {
        release = other;
    }

    /** A client on one connection, which the caller closes. */
    public LeanS3 leanS3(Duration timeout) {
        return new LeanS3(s3Endpoint(), secrets, timeout);
    }

    /** The chunk files on all its disks. They may come and go meanwhile. */
    public List<Path> chunkFiles() {
        return config.data().stream()
                .map(disk -> disk.resolve("chunks/data"))
                .flatMap(root -> Trees.files(root).stream().map(root::resolve))
                .filter(file -> file.toString().endsWith(".chunk"))
                .toList();
    }

    /** Runs another class in the node's place, with the same arguments: {@code node --config FILE --id ID}. */
    public void mainClass(Class<?> main) {
        mainClass = main.getName();
    }

    /** The variables that the process gets, at first the secrets. The map can be changed. */
    public Map<String, String> environment() {
        return environment;
    }

    /** Starts the process without waiting for it. */
    public void start() {
        if (isRunning()) throw new IllegalStateException(id() + " is already running");
        closeClient();
        List<String> command = new ArrayList<>(commandPrefix);
        List<String> flags = Stream.concat(jvm.stream(), extraFlags.stream()).toList();
        if (release != null) command.add(release.launcher().toString());
        else command.addAll(usesClassArchive ? ClassArchive.java(flags, mainClass) : Checkout.java(flags, mainClass));
        command.addAll(List.of("node", "--config", configFile.toString(), "--id", id().value()));
        ProcessBuilder builder = new ProcessBuilder(command)
                .redirectErrorStream(true)
                .redirectOutput(ProcessBuilder.Redirect.appendTo(logFile().toFile()));
        builder.environment().keySet().removeIf(name -> name.startsWith("RACKWEAVE_"));
        builder.environment().putAll(environment);
        if (release != null) {
            builder.environment().put("JAVA_HOME", Checkout.jdk().toString());
            builder.environment().put("RACKWEAVE_JAVA_OPTS", String.join(" ", flags));
        }
        process = Command.start(builder);
    }

    public void awaitReady() {
        try {
            Poll.until(id() + " is ready", PATIENCE, () -> {
                if (!isRunning())
                    throw new IllegalStateException(
                            id() + " exited with code " + process().exitValue());
                return admin.isReady();
            });
        } catch (IllegalStateException e) {
            String log = log();
            throw new IllegalStateException(
                    e.getMessage() + ". Its log ends:\n" + log.substring(Math.max(0, log.length() - 3000)), e);
        }
    }

    public boolean isRunning() {
        Process current = process;
        return current != null && current.isAlive();
    }

    public Process process() {
        return Objects.requireNonNull(process, "The node was never started");
    }

    /** SIGKILL, if it runs. Returns once the process is gone. */
    public void kill() {
        if (isRunning()) process().destroyForcibly().onExit().join();
    }

    /** SIGTERM. Returns the exit code. */
    public int terminate() {
        process().destroy();
        return awaitExit();
    }

    public int awaitExit() {
        return Command.exitCode(process(), PATIENCE);
    }

    public void freeze() {
        signal("STOP");
    }

    public void thaw() {
        signal("CONT");
    }

    /** Kills the node and deletes all its data. */
    public void wipe() {
        kill();
        config.data().forEach(Trees::delete);
    }

    public URI s3Endpoint() {
        return URI.create("http://" + config.host() + ":" + config.port());
    }

    /** A client that does not retry. It is closed when the node is restarted, so ask again each time. */
    public synchronized S3Client s3() {
        if (s3 == null) s3 = secrets.s3Client(s3Endpoint()).build();
        return s3;
    }

    public AdminClient admin() {
        return admin;
    }

    /** A size from the kernel's status of the process, such as {@code VmRSS}. */
    public long memoryBytes(String field) throws IOException {
        String line = Files.readAllLines(Path.of("/proc/" + process().pid() + "/status")).stream()
                .filter(candidate -> candidate.startsWith(field + ":"))
                .findFirst()
                .orElseThrow();
        return 1024 * Long.parseLong(line.replaceAll("\\D", ""));
    }

    public Path logFile() {
        return configFile.resolveSibling(id() + ".log");
    }

    /** Everything that the node has printed, in all its runs. */
    public String log() {
        try {
            return new String(Files.readAllBytes(logFile()), UTF_8);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    synchronized void closeClient() {
        if (s3 != null) s3.close();
        s3 = null;
    }

    private void signal(String name) {
        Command.run("sh", "-c", "kill -" + name + " " + process().pid());
    }

    @Override
    public String toString() {
        return id().value();
    }
}
