package io.rackweave.metadata.raft;

import com.google.protobuf.ByteString;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.UnaryOperator;

/** Commands and queries are scripts such as {@code put a 1; scan a z}. The result is that of the last step. */
final class ScriptLogic implements StateLogic {
    private final Map<String, Gate> gates = new ConcurrentHashMap<>();
    private final AtomicInteger applied = new AtomicInteger();
    private volatile UnaryOperator<String> rewrite = script -> script;

    /** Whether it was asked to apply the step that only a later release has. */
    volatile boolean appliedNovel;

    /** The step {@code pass NAME} now waits at the returned gate. */
    Gate close(String name) {
        var gate = new Gate();
        gates.put(name, gate);
        return gate;
    }

    /** Runs other scripts than it is given, as a replica with a fault of its own would. */
    ScriptLogic instead(UnaryOperator<String> change) {
        rewrite = change;
        return this;
    }

    /** How many commands it has run. */
    int applied() {
        return applied.get();
    }

    @Override
    public ByteString apply(ByteString command, long nowMillis, Transaction state) {
        String result = "";
        applied.incrementAndGet();
        if (command.toStringUtf8().startsWith("novel")) {
            appliedNovel = true;
        }
        for (String step : steps(command)) {
            String[] words = step.split(" ", -1);
            switch (words[0]) {
                case "put" -> state.put(bytes(words[1]), bytes(words[2]));
                case "delete" -> state.delete(bytes(words[1]));
                case "fill" -> {
                    for (int i = 0; i < Integer.parseInt(words[2]); i++) {
                        state.put(bytes(words[1] + i), bytes("v"));
                    }
                }
                case "now" -> result = Long.toString(nowMillis);
                default -> result = read(words, state);
            }
        }
        return ByteString.copyFromUtf8(result);
    }

    @Override
    public ByteString query(ByteString query, KeyValueView state) {
        String result = "";
        for (String step : steps(query)) {
            result = read(step.split(" ", -1), state);
        }
        return ByteString.copyFromUtf8(result);
    }

    @Override
    public void check(ByteString command) {
        if (steps(command)[0].startsWith("novel")) {
            throw new UnknownCommandException("a later release has this step");
        }
    }

    private String[] steps(ByteString script) {
        return rewrite.apply(script.toStringUtf8()).split("; ", -1);
    }

    @Override
    public boolean isBrief(ByteString query) {
        return !query.toStringUtf8().startsWith("count")
                && !query.toStringUtf8().contains("pass ");
    }

    private String read(String[] words, KeyValueView state) {
        return switch (words[0]) {
            case "get" -> text(state.get(bytes(words[1])));
            case "require" ->
                text(Optional.ofNullable(state.get(bytes(words[1])))
                        .orElseThrow(() -> new DamagedStateException(words[1] + " is missing", null)));
            case "novel" -> throw new UnknownCommandException("a later release has this step");
            case "scan" -> String.join(",", scan(state, words[1], words[2]));
            case "count" -> Integer.toString(scan(state, words[1], words[2]).size());
            case "first" -> text(state.scan(bytes(words[1]), bytes(words[2])).key());
            case "pass" -> {
                Optional.ofNullable(gates.get(words[1])).ifPresent(Gate::pass);
                yield "";
            }
            default -> throw new IllegalArgumentException("no step " + words[0]);
        };
    }

    private static List<String> scan(KeyValueView state, String from, String to) {
        var found = new ArrayList<String>();
        try (Cursor cursor = state.scan(bytes(from), bytes(to))) {
            for (; cursor.valid(); cursor.next()) {
                found.add(text(cursor.key()) + "=" + text(cursor.value()));
            }
        }
        return found;
    }

    static String submit(ReplicatedState state, String script) throws UnavailableException {
        return state.submit(ByteString.copyFromUtf8(script)).toStringUtf8();
    }

    static String query(ReplicatedState state, String script) throws UnavailableException {
        return state.query(ByteString.copyFromUtf8(script)).toStringUtf8();
    }

    private static byte[] bytes(String text) {
        return text.getBytes(StandardCharsets.UTF_8);
    }

    private static String text(byte[] bytes) {
        return bytes == null ? "none" : new String(bytes, StandardCharsets.UTF_8);
    }
}
