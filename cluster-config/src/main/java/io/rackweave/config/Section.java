package io.rackweave.config;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.IntStream;

/** A mapping of the config file. The keys that its reader asks for are the known ones; any other is an error. */
final class Section {
    private final Setting self;
    private final Map<String, Setting> entries;
    private final Set<String> known = new LinkedHashSet<>();
    private final List<String> missing = new ArrayList<>();

    Section(Setting self, Map<String, Setting> entries) {
        this.self = self;
        this.entries = entries;
    }

    /** For a mapping whose keys are names that the operator chooses. */
    Map<String, Setting> entries() {
        return entries;
    }

    <T> T optional(String key, Function<Setting, T> reader, T fallback) {
        known.add(key);
        Setting setting = entries.get(key);
        return setting == null ? fallback : reader.apply(setting);
    }

    /** Use the result only after {@link #checkKeys}, which can tell a missing key from a misspelt one. */
    Setting required(String key) {
        if (!entries.containsKey(key)) missing.add(key);
        return optional(key, setting -> setting, self);
    }

    Section section(String key) {
        return optional(key, Setting::section, new Section(self, Map.of()));
    }

    <T> T finish(T value) {
        checkKeys();
        return value;
    }

    void checkKeys() {
        entries.forEach((key, setting) -> {
            if (!known.contains(key)) throw setting.error("unknown key '" + key + "'", suggestion(key));
        });
        if (!missing.isEmpty()) throw self.error("the key '" + missing.getFirst() + "' is missing", "Add it");
    }

    private String suggestion(String key) {
        String typed = key.toLowerCase(Locale.ROOT);
        String guess = known.stream()
                .min(Comparator.comparingInt(candidate -> editDistance(typed, candidate)))
                .filter(nearest -> editDistance(typed, nearest) <= Math.max(2, nearest.length() / 3))
                .map(nearest -> "Did you mean '" + nearest + "'? ")
                .orElse("");
        return guess + "The keys here are " + String.join(", ", known);
    }

    private static int editDistance(String from, String to) {
        int[] previous = IntStream.rangeClosed(0, to.length()).toArray();
        for (int i = 0; i < from.length(); i++) {
            int[] row = new int[to.length() + 1];
            row[0] = i + 1;
            for (int j = 0; j < to.length(); j++) {
                int replace = previous[j] + (from.charAt(i) == to.charAt(j) ? 0 : 1);
                row[j + 1] = Math.min(replace, 1 + Math.min(row[j], previous[j + 1]));
            }
            previous = row;
        }
        return previous[to.length()];
    }
}
