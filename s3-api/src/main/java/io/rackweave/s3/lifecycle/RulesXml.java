package io.rackweave.s3.lifecycle;

import static java.util.Objects.requireNonNullElse;

import io.rackweave.s3.attributes.Tags;
import io.rackweave.s3.protocol.Dates;
import io.rackweave.s3.protocol.Names;
import io.rackweave.s3.protocol.Numbers;
import io.rackweave.s3.protocol.S3Error;
import io.rackweave.s3.protocol.S3Exception;
import io.rackweave.s3.protocol.XmlElement;
import io.rackweave.s3.protocol.XmlWriter;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Reads and writes a LifecycleConfiguration. An element that is not known is refused: ignored, it might delete more. */
final class RulesXml {
    static final String ROOT = "LifecycleConfiguration";

    private static final int MAX_RULES = 1000;
    private static final int MAX_ID_LENGTH = 255;
    private static final int MAX_NEWER_VERSIONS = 100;
    private static final String LARGER = "ObjectSizeGreaterThan";
    private static final String SMALLER = "ObjectSizeLessThan";
    private static final String MARKERS = "ExpiredObjectDeleteMarker";
    private static final String NONCURRENT = "NoncurrentVersionExpiration";
    private static final String ABORT = "AbortIncompleteMultipartUpload";

    private RulesXml() {}

    static List<Rule> read(XmlElement document) {
        var elements = document.allowOnly("Rule").children();
        if (elements.isEmpty() || elements.size() > MAX_RULES)
            throw S3Error.MALFORMED_XML.exception("There must be 1 to 1,000 rules.");
        var ids = new HashSet<String>();
        for (var element : elements) {
            String id = givenId(element);
            if (id.length() > MAX_ID_LENGTH) throw invalid("A rule's ID has at most 255 characters.");
            if (!id.isEmpty() && !ids.add(id)) throw invalid("Two rules have the ID " + id + ".");
        }
        var madeUp = IntStream.iterate(1, n -> n + 1)
                .mapToObj(n -> "rule-" + n)
                .filter(id -> !ids.contains(id))
                .iterator();
        var rules = new ArrayList<Rule>();
        for (var element : elements)
            rules.add(rule(element, givenId(element).isEmpty() ? madeUp.next() : givenId(element)));
        return rules;
    }

    private static String givenId(XmlElement rule) {
        return requireNonNullElse(rule.findText("ID"), "");
    }

    private static Rule rule(XmlElement element, String id) {
        var transitions = TransitionsXml.read(element);
        element.allowOnly(
                "ID",
                "Status",
                "Prefix",
                "Filter",
                "Expiration",
                NONCURRENT,
                ABORT,
                TransitionsXml.CURRENT,
                TransitionsXml.NONCURRENT);
        var noncurrent = element.find(NONCURRENT);
        var newer = noncurrent == null
                ? null
                : noncurrent
                        .allowOnly("NoncurrentDays", "NewerNoncurrentVersions")
                        .find("NewerNoncurrentVersions");
        var abort = element.find(ABORT);
        var rule = new Rule(
                id,
                element.require("Status").oneOf("Enabled", "Disabled").equals("Enabled"),
                filter(element),
                expiration(element.find("Expiration")),
                noncurrent == null ? 0 : days(noncurrent.require("NoncurrentDays")),
                newerVersions(newer),
                abort == null ? 0 : days(abort.require("DaysAfterInitiation")),
                transitions);
        TransitionsXml.requireBeforeExpiration(rule);
        if (noncurrent == null
                && abort == null
                && transitions.isEmpty()
                && rule.expiration().equals(Rule.Expiration.NONE)) {
            throw S3Error.INVALID_REQUEST.exception("The rule " + id + " has no action.");
        }
        if (!rule.filter().isOnlyPrefix()
                && (abort != null || Boolean.TRUE.equals(rule.expiration().loneMarkers()))) {
            throw S3Error.INVALID_REQUEST.exception(ABORT + " and " + MARKERS + " cannot be filtered by tags or size.");
        }
        return rule;
    }

    private static Filter filter(XmlElement rule) {
        var filter = rule.find("Filter");
        if ((filter == null) == (rule.find("Prefix") == null))
            throw S3Error.MALFORMED_XML.exception("A Rule needs either a Filter or a Prefix.");
        if (filter == null) return filter(Filter.Form.BARE, rule);
        var and = filter.find("And");
        if (and != null) filter.allowOnly("And");
        var parts = requireNonNullElse(and, filter).allowOnly("Prefix", "Tag", LARGER, SMALLER);
        return filter(and != null || parts.children().size() > 1 ? Filter.Form.AND : Filter.Form.FILTER, parts);
    }

    private static Filter filter(Filter.Form form, XmlElement parts) {
        Long larger = size(parts.find(LARGER));
        Long smaller = size(parts.find(SMALLER));
        if (larger != null && smaller != null && larger >= smaller)
            throw invalid(LARGER + " must be below " + SMALLER + ".");
        var prefix = parts.find("Prefix");
        return new Filter(
                form,
                prefix == null ? null : Names.key(prefix.allowOnly().text()),
                Tags.ofXml(parts, Tags.MAX_PER_OBJECT),
                larger,
                smaller);
    }

    private static Rule.Expiration expiration(@Nullable XmlElement element) {
        if (element == null) return Rule.Expiration.NONE;
        var days = element.allowOnly("Days", "Date", MARKERS).find("Days");
        var date = element.find("Date");
        var markers = element.find(MARKERS);
        Boolean loneMarkers =
                markers == null ? null : markers.oneOf("true", "false").equals("true");
        // Some tools write a false for the marker beside the days.
        int parts = (days == null ? 0 : 1) + (date == null ? 0 : 1) + (Boolean.TRUE.equals(loneMarkers) ? 1 : 0);
        if (parts > 1 || element.children().isEmpty())
            throw S3Error.MALFORMED_XML.exception("Expiration needs one of Days, Date and " + MARKERS + ".");
        if (days != null) return new Rule.Expiration(days(days), null, null);
        return date != null ? new Rule.Expiration(0, midnight(date), null) : new Rule.Expiration(0, null, loneMarkers);
    }

    static int newerVersions(@Nullable XmlElement element) {
        return element == null ? 0 : (int) inRange(element, 0, MAX_NEWER_VERSIONS);
    }

    static Instant midnight(XmlElement date) {
        var instant = date.instant();
        if (!instant.truncatedTo(ChronoUnit.DAYS).equals(instant)) throw invalid("Date must be at midnight UTC.");
        return instant;
    }

    private static int days(XmlElement element) {
        return (int) inRange(element, 1, Integer.MAX_VALUE);
    }

    private static @Nullable Long size(@Nullable XmlElement element) {
        return element == null ? null : inRange(element, 0, Long.MAX_VALUE);
    }

    static long inRange(XmlElement element, long least, long most) {
        return Numbers.inRange(element.name(), Long.toString(element.integer()), least, most);
    }

    private static S3Exception invalid(String message) {
        return S3Error.INVALID_ARGUMENT.exception(message);
    }

    static XmlWriter write(List<Rule> rules) {
        var xml = XmlWriter.document(ROOT);
        for (var rule : rules) {
            xml.start("Rule").add("ID", rule.id());
            write(xml, rule.filter());
            xml.add("Status", rule.enabled() ? "Enabled" : "Disabled");
            rule.transitions().forEach(transition -> TransitionsXml.write(xml, transition));
            var expiration = rule.expiration();
            if (!expiration.equals(Rule.Expiration.NONE)) {
                xml.start("Expiration")
                        .add("Days", unlessZero(expiration.days()))
                        .add("Date", expiration.date() == null ? null : Dates.xml(expiration.date()))
                        .add(MARKERS, expiration.loneMarkers())
                        .end();
            }
            if (rule.noncurrentDays() > 0) {
                xml.start(NONCURRENT)
                        .add("NoncurrentDays", rule.noncurrentDays())
                        .add("NewerNoncurrentVersions", unlessZero(rule.newerNoncurrent()))
                        .end();
            }
            if (rule.abortDays() > 0)
                xml.start(ABORT).add("DaysAfterInitiation", rule.abortDays()).end();
            xml.end();
        }
        return xml;
    }

    private static void write(XmlWriter xml, Filter filter) {
        List<String> wrappers = switch (filter.form()) {
            case BARE -> List.of();
            case FILTER -> List.of("Filter");
            case AND -> List.of("Filter", "And");
        };
        wrappers.forEach(xml::start);
        filter.tags()
                .addTo(xml.add("Prefix", filter.prefix()))
                .add(LARGER, filter.largerThan())
                .add(SMALLER, filter.smallerThan());
        wrappers.forEach(_ -> xml.end());
    }

    static @Nullable Integer unlessZero(int number) {
        return number == 0 ? null : number;
    }
}
