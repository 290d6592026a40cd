package io.rackweave.s3.lifecycle;

import io.rackweave.s3.protocol.Dates;
import io.rackweave.s3.protocol.S3Error;
import io.rackweave.s3.protocol.XmlElement;
import io.rackweave.s3.protocol.XmlWriter;
import java.time.Instant;
import java.util.HashSet;
import java.util.List;
import java.util.stream.Stream;

/** Reads and writes the transitions of one rule. */
final class TransitionsXml {
    static final String CURRENT = "Transition";
    static final String NONCURRENT = "NoncurrentVersionTransition";

    private static final String CLASS = "StorageClass";
    private static final String NEWER = "NewerNoncurrentVersions";

    private TransitionsXml() {}

    static List<Transition> read(XmlElement rule) {
        List<Transition> current =
                rule.all(CURRENT).stream().map(TransitionsXml::current).toList();
        List<Transition> noncurrent =
                rule.all(NONCURRENT).stream().map(TransitionsXml::noncurrent).toList();
        requireDistinct(current);
        requireDistinct(noncurrent);
        return Stream.concat(current.stream(), noncurrent.stream()).toList();
    }

    private static Transition current(XmlElement element) {
        var days = element.allowOnly("Days", "Date", CLASS).find("Days");
        var date = element.find("Date");
        if ((days == null) == (date == null))
            throw S3Error.MALFORMED_XML.exception("A Transition needs either Days or a Date.");
        return new Transition(
                false,
                element.require(CLASS).text(),
                days == null ? 0 : days(days),
                date == null ? null : RulesXml.midnight(date),
                0);
    }

    private static Transition noncurrent(XmlElement element) {
        element.allowOnly("NoncurrentDays", NEWER, CLASS);
        return new Transition(
                true,
                element.require(CLASS).text(),
                days(element.require("NoncurrentDays")),
                null,
                RulesXml.newerVersions(element.find(NEWER)));
    }

    private static int days(XmlElement element) {
        return (int) RulesXml.inRange(element, 0, Integer.MAX_VALUE);
    }

    private static void requireDistinct(List<Transition> transitions) {
        var classes = new HashSet<String>();
        var times = new HashSet<Object>();
        for (Transition transition : transitions) {
            if (!classes.add(transition.storageClass()))
                throw S3Error.INVALID_REQUEST.exception(
                        "A rule has two transitions to " + transition.storageClass() + ".");
            if (!times.add(transition.date() != null ? transition.date() : transition.days()))
                throw S3Error.INVALID_ARGUMENT.exception("A rule has two transitions at the same time.");
        }
    }

    /** One that is not before the rule's expiration would never happen. */
    static void requireBeforeExpiration(Rule rule) {
        Rule.Expiration expiration = rule.expiration();
        var kinds = new HashSet<Boolean>();
        if (expiration.days() > 0 || expiration.date() != null) kinds.add(expiration.date() != null);
        for (Transition transition : rule.transitions()) {
            Instant date = transition.date();
            if (!transition.noncurrent() && kinds.add(date != null) && kinds.size() > 1)
                throw S3Error.INVALID_REQUEST.exception("The rule " + rule.id() + " mixes Days and Date.");
            int expiryDays = transition.noncurrent() ? rule.noncurrentDays() : expiration.days();
            boolean late = date != null
                    ? Rule.hasCome(expiration.date(), date)
                    : expiryDays > 0 && expiryDays <= transition.days();
            if (late)
                throw S3Error.INVALID_ARGUMENT.exception(
                        "The rule " + rule.id() + " must expire objects later than it moves them.");
        }
    }

    static void write(XmlWriter xml, Transition transition) {
        if (transition.noncurrent()) {
            xml.start(NONCURRENT)
                    .add("NoncurrentDays", transition.days())
                    .add(NEWER, RulesXml.unlessZero(transition.newerNoncurrent()));
        } else if (transition.date() != null) {
            xml.start(CURRENT).add("Date", Dates.xml(transition.date()));
        } else {
            xml.start(CURRENT).add("Days", transition.days());
        }
        xml.add(CLASS, transition.storageClass()).end();
    }
}
