package io.rackweave.s3.lifecycle;

import io.rackweave.s3.attributes.Tags;
import io.rackweave.s3.protocol.Query;
import io.rackweave.s3.protocol.S3Error;
import io.rackweave.s3.protocol.UriCodec;
import io.rackweave.s3.store.Bucket;
import java.time.Instant;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.StringJoiner;
import java.util.function.Function;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** A bucket's rules in one attribute, a query string on each line. Every GET reads them, and XML would be too slow. */
final class StoredRules {
    static final String ATTRIBUTE = "lifecycle";

    /** The bucket's record comes with every lookup of an object. */
    private static final int MAX_BYTES = 256 * 1024;

    private StoredRules() {}

    static List<Rule> in(Bucket bucket) {
        String stored = bucket.attributes().get(ATTRIBUTE);
        return stored == null
                ? List.of()
                : stored.lines().map(line -> decode(Query.parse(line))).toList();
    }

    static String encode(List<Rule> rules) {
        String stored = rules.stream().map(StoredRules::encode).collect(Collectors.joining("\n"));
        if (stored.length() > MAX_BYTES)
            throw S3Error.MAX_MESSAGE_LENGTH_EXCEEDED.exception("The rules take more than 256 KiB to store.");
        return stored;
    }

    private static String encode(Rule rule) {
        var filter = rule.filter();
        var tags = new HashMap<String, String>();
        filter.tags().storeIn(tags);
        var line = new StringJoiner("&");
        add(line, "id", rule.id());
        add(line, "enabled", rule.enabled());
        add(line, "form", filter.form());
        add(line, "prefix", filter.prefix());
        add(line, "tags", tags.get(Tags.ATTRIBUTE));
        add(line, "larger", filter.largerThan());
        add(line, "smaller", filter.smallerThan());
        add(line, "days", RulesXml.unlessZero(rule.expiration().days()));
        add(line, "date", rule.expiration().date());
        add(line, "markers", rule.expiration().loneMarkers());
        add(line, "noncurrent", RulesXml.unlessZero(rule.noncurrentDays()));
        add(line, "newer", RulesXml.unlessZero(rule.newerNoncurrent()));
        add(line, "abort", RulesXml.unlessZero(rule.abortDays()));
        if (!rule.transitions().isEmpty())
            add(
                    line,
                    "transitions",
                    rule.transitions().stream().map(StoredRules::encode).collect(Collectors.joining("\n")));
        return line.toString();
    }

    private static String encode(Transition transition) {
        var line = new StringJoiner("&");
        add(line, "class", transition.storageClass());
        add(line, "noncurrent", transition.noncurrent());
        add(line, "days", RulesXml.unlessZero(transition.days()));
        add(line, "date", transition.date());
        add(line, "newer", RulesXml.unlessZero(transition.newerNoncurrent()));
        return line.toString();
    }

    private static Transition transition(Query line) {
        return new Transition(
                Boolean.parseBoolean(line.get("noncurrent")),
                line.getOrEmpty("class"),
                line.count("days", 0),
                optional(line, "date", Instant::parse),
                line.count("newer", 0));
    }

    private static void add(StringJoiner line, String name, @Nullable Object value) {
        if (value != null) line.add(name + "=" + UriCodec.encode(value.toString()));
    }

    private static Rule decode(Query line) {
        return new Rule(
                line.getOrEmpty("id"),
                Boolean.parseBoolean(line.get("enabled")),
                new Filter(
                        Filter.Form.valueOf(line.getOrEmpty("form")),
                        line.get("prefix"),
                        Tags.storedIn(Map.of(Tags.ATTRIBUTE, line.getOrEmpty("tags"))),
                        optional(line, "larger", Long::valueOf),
                        optional(line, "smaller", Long::valueOf)),
                new Rule.Expiration(
                        line.count("days", 0),
                        optional(line, "date", Instant::parse),
                        optional(line, "markers", Boolean::valueOf)),
                line.count("noncurrent", 0),
                line.count("newer", 0),
                line.count("abort", 0),
                line.getOrEmpty("transitions")
                        .lines()
                        .map(Query::parse)
                        .map(StoredRules::transition)
                        .toList());
    }

    private static <T> @Nullable T optional(Query line, String name, Function<String, T> parse) {
        String text = line.get(name);
        return text == null ? null : parse.apply(text);
    }
}
