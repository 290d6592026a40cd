package io.rackweave.config;

import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.regex.Pattern;
import org.yaml.snakeyaml.DumperOptions;
import org.yaml.snakeyaml.nodes.MappingNode;
import org.yaml.snakeyaml.nodes.Node;
import org.yaml.snakeyaml.nodes.NodeTuple;
import org.yaml.snakeyaml.nodes.ScalarNode;
import org.yaml.snakeyaml.nodes.SequenceNode;
import org.yaml.snakeyaml.nodes.Tag;

/** One value with its key and its line in the config file, or line 0, read as the type that the caller expects. */
record Setting(Path file, String key, int line, Node node) {
    // Names end up in file names, URLs and certificates.
    private static final Pattern NAME = Pattern.compile("[A-Za-z0-9]([A-Za-z0-9._-]{0,61}[A-Za-z0-9])?");
    private static final Set<String> OFF = Set.of("off", "never", "unlimited", "none", "false");

    /** A value that comes from no file. */
    static Setting given(String key, String text) {
        return new Setting(
                Path.of(""), key, 0, new ScalarNode(Tag.STR, text, null, null, DumperOptions.ScalarStyle.PLAIN));
    }

    ConfigException error(String cause, String fix) {
        if (line == 0) return new ConfigException(key, cause, fix);
        return new ConfigException(file + ", line " + line + (key.isEmpty() ? "" : ", " + key), cause, fix);
    }

    boolean isBlank() {
        return node.getTag().equals(Tag.NULL);
    }

    Section section() {
        Map<String, Setting> entries = new LinkedHashMap<>();
        if (isBlank()) return new Section(this, entries);
        if (!(node instanceof MappingNode mapping))
            throw error("expected keys with values, but found " + found(), "Write 'key: value' lines");
        for (NodeTuple tuple : mapping.getValue()) {
            int keyLine = tuple.getKeyNode().getStartMark().getLine() + 1;
            if (!(tuple.getKeyNode() instanceof ScalarNode scalar)) {
                throw new Setting(file, key, keyLine, node).error("a key is not a plain word", "Write 'key: value'");
            }
            String name = scalar.getValue();
            Setting entry = new Setting(file, key.isEmpty() ? name : key + "." + name, keyLine, tuple.getValueNode());
            Setting earlier = entries.put(name, entry);
            if (earlier != null)
                throw entry.error("this key is already set on line " + earlier.line, "Keep one of the two");
        }
        return new Section(this, entries);
    }

    /** The items of a list. A lone value counts as a list of one. */
    List<Setting> list() {
        if (isBlank()) return List.of();
        if (!(node instanceof SequenceNode sequence)) return List.of(this);
        List<Setting> items = new ArrayList<>();
        for (Node item : sequence.getValue()) {
            items.add(new Setting(
                    file, key + "[" + items.size() + "]", item.getStartMark().getLine() + 1, item));
        }
        return items;
    }

    String text() {
        if (node instanceof ScalarNode scalar
                && !isBlank()
                && !scalar.getValue().isBlank()) return scalar.getValue().strip();
        throw error("expected one value, but found " + found(), "Write one value after the colon");
    }

    String name() {
        return requireName(text());
    }

    String requireName(String name) {
        if (NAME.matcher(name).matches()) return name;
        throw error(
                "'" + name + "' is not a usable name",
                "Use up to 63 ASCII letters and digits, with '-', '_' or '.' only between them");
    }

    int integer(int min, int max) {
        String text = text();
        if (text.matches("\\d{1,18}") && Long.parseLong(text) >= min && Long.parseLong(text) <= max)
            return Integer.parseInt(text);
        throw error("'" + text + "' is not allowed here", "Write a whole number from " + min + " to " + max);
    }

    boolean bool() {
        return switch (text().toLowerCase(Locale.ROOT)) {
            case "true", "yes", "on" -> true;
            case "false", "no", "off" -> false;
            default -> throw error(found() + " is not allowed here", "Write true or false");
        };
    }

    <E extends Enum<E>> E choice(Class<E> type) {
        List<String> names = new ArrayList<>();
        for (E constant : type.getEnumConstants()) {
            if (constant.name().equalsIgnoreCase(text())) return constant;
            names.add(constant.name().toLowerCase(Locale.ROOT));
        }
        throw error(found() + " is not allowed here", "Write " + String.join(" or ", names));
    }

    Duration duration() {
        return parsed(Durations::parse, "duration", "500ms, 30s, 10m, 12h or 7d");
    }

    Duration positiveDuration() {
        Duration duration = duration();
        if (duration.isZero()) throw error("the duration is zero", "Write at least 1ms");
        return duration;
    }

    ByteSize positiveSize() {
        ByteSize size = parsed(ByteSize::parse, "size", "512KiB, 64MiB or 1GB");
        if (size.bytes() == 0) throw error("the size is zero", "Write at least one byte");
        return size;
    }

    /** A relative one starts at {@code base}. */
    Path path(Path base, String ofWhat) {
        try {
            return base.resolve(text()).normalize();
        } catch (InvalidPathException e) {
            throw error("this is no path: " + e.getReason(), "Write the path of " + ofWhat);
        }
    }

    Rate rate() {
        return parsed(Rate::parse, "rate", "200MiB/s or 10Gbit/s");
    }

    <T> Optional<T> unlessOff(Function<Setting, T> reader) {
        return OFF.contains(text().toLowerCase(Locale.ROOT)) ? Optional.empty() : Optional.of(reader.apply(this));
    }

    private <T> T parsed(Function<String, T> parser, String kind, String examples) {
        try {
            return parser.apply(text());
        } catch (IllegalArgumentException e) {
            throw error(found() + " is not a " + kind + ": " + e.getMessage(), "Write it like " + examples);
        }
    }

    private String found() {
        if (node instanceof ScalarNode scalar)
            return scalar.getValue().isBlank() ? "nothing" : "'" + scalar.getValue() + "'";
        return node instanceof SequenceNode ? "a list" : "keys with values";
    }
}
