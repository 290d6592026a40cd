package io.rackweave.server.node;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.rackweave.config.TextFiles;
import io.rackweave.metadata.raft.DurableFiles;
import io.rackweave.server.keys.ClusterSecret;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.random.RandomGenerator;
import java.util.stream.Collectors;

/** The four secrets that a node needs. There are no defaults. */
public record Secrets(String accessKey, String secretKey, String adminToken, String clusterSecret) {
    public static final String ACCESS_KEY = "RACKWEAVE_ACCESS_KEY";
    public static final String SECRET_KEY = "RACKWEAVE_SECRET_KEY";
    public static final String ADMIN_TOKEN = "RACKWEAVE_ADMIN_TOKEN";
    public static final String CLUSTER_SECRET = "RACKWEAVE_CLUSTER_SECRET";

    private static final List<String> NAMES = List.of(ACCESS_KEY, SECRET_KEY, ADMIN_TOKEN, CLUSTER_SECRET);
    private static final String FILE_SUFFIX = "_FILE";

    public static Secrets from(Map<String, String> environment) throws StartupException {
        var values = new ArrayList<String>();
        var missing = new ArrayList<String>();
        for (String name : NAMES) {
            find(environment, name).ifPresentOrElse(values::add, () -> missing.add(name));
        }
        if (!missing.isEmpty()) {
            throw new StartupException(
                    "Missing secrets: %s. Set each in the environment, or name a file that holds it in the same variable with %s added. All nodes need the same values; 'rackweave init' makes a set."
                            .formatted(String.join(", ", missing), FILE_SUFFIX));
        }
        ClusterSecret.warnIfShort(CLUSTER_SECRET, values.get(3));
        return new Secrets(values.get(0), values.get(1), values.get(2), values.get(3));
    }

    /** Takes what the environment lacks from a directory, where it first makes up and keeps what is missing. */
    public static Secrets fromOrGenerated(Map<String, String> environment, Path directory, RandomGenerator random)
            throws StartupException {
        var completed = new HashMap<>(environment);
        for (String name : NAMES) {
            if (find(environment, name).isEmpty()) {
                Path file = directory.resolve(name);
                if (!Files.exists(file)) {
                    keep(file, generate(name, random));
                }
                completed.put(name + FILE_SUFFIX, file.toString());
            }
        }
        return from(completed);
    }

    /** Writes four new secrets as lines of NAME=VALUE, which a shell, systemd and Compose all read. */
    public static void generateInto(Path file, RandomGenerator random) throws StartupException {
        keep(
                file,
                NAMES.stream().map(name -> name + "=" + generate(name, random)).collect(Collectors.joining("\n")));
    }

    private static String generate(String name, RandomGenerator random) {
        byte[] secret = new byte[name.equals(ACCESS_KEY) ? 10 : 20];
        random.nextBytes(secret);
        return HexFormat.of().formatHex(secret);
    }

    private static void keep(Path file, String text) throws StartupException {
        try {
            DurableFiles.replace(file, (text + "\n").getBytes(UTF_8));
        } catch (IOException e) {
            throw StartupException.about(file, e);
        }
    }

    /** A secret from its variable, or from the file that the variable with {@code _FILE} names. */
    public static Optional<String> find(Map<String, String> environment, String name) throws StartupException {
        String value = environment.getOrDefault(name, "").strip();
        String file = environment.getOrDefault(name + FILE_SUFFIX, "").strip();
        if (file.isEmpty()) {
            return Optional.of(value).filter(secret -> !secret.isEmpty());
        }
        if (!value.isEmpty()) {
            throw new StartupException("Both " + name + " and " + name + FILE_SUFFIX + " are set. Unset one.");
        }
        try {
            value = TextFiles.decode(Files.readAllBytes(Path.of(file))).strip();
        } catch (IOException e) {
            throw new StartupException(name + FILE_SUFFIX + ": "
                    + StartupException.about(Path.of(file), e).getMessage());
        }
        if (value.lines().count() != 1) {
            throw new StartupException(
                    name + FILE_SUFFIX + ": " + file + " must hold the secret on one line, and nothing else.");
        }
        return Optional.of(value);
    }

    @Override
    public String toString() {
        return "Secrets[hidden]";
    }
}
