package io.rackweave.s3.protocol;

import static java.util.Objects.requireNonNullElse;

import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A decoded query string, in its order and with its repeats. A name without a value has the empty one. */
public record Query(List<Parameter> parameters) {
    /** One name and value. */
    public record Parameter(String name, String value) {}

    public static Query parse(String wire) {
        if (wire.isEmpty()) return new Query(List.of());
        var parameters = new ArrayList<Parameter>();
        for (String pair : wire.split("&", -1)) {
            if (pair.isEmpty()) continue;
            int equals = pair.indexOf('=');
            String name = equals < 0 ? pair : pair.substring(0, equals);
            String value = equals < 0 ? "" : pair.substring(equals + 1);
            parameters.add(new Parameter(UriCodec.decode(name), UriCodec.decode(value)));
        }
        return new Query(parameters);
    }

    public @Nullable String get(String name) {
        for (var parameter : parameters) {
            if (parameter.name().equals(name)) return parameter.value();
        }
        return null;
    }

    public String getOrEmpty(String name) {
        return requireNonNullElse(get(name), "");
    }

    /** For parameters where an empty value means none. */
    public @Nullable String getNonEmpty(String name) {
        String value = getOrEmpty(name);
        return value.isEmpty() ? null : value;
    }

    public boolean has(String name) {
        return get(name) != null;
    }

    public int count(String name, int ifAbsent) {
        return Numbers.count(name, getNonEmpty(name), ifAbsent);
    }
}
