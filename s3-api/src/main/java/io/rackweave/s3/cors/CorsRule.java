package io.rackweave.s3.cors;

import io.rackweave.s3.protocol.Numbers;
import io.rackweave.s3.protocol.Query;
import io.rackweave.s3.protocol.S3Error;
import io.rackweave.s3.protocol.S3Response;
import io.rackweave.s3.protocol.UriCodec;
import io.rackweave.s3.protocol.XmlElement;
import io.rackweave.s3.protocol.XmlWriter;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** One rule, as the names and values of its XML elements. It is stored in the form of a query string. */
record CorsRule(Query elements) {
    private static final String ORIGIN = "AllowedOrigin";
    private static final String METHOD = "AllowedMethod";
    private static final String HEADER = "AllowedHeader";
    private static final String EXPOSED = "ExposeHeader";
    private static final String MAX_AGE = "MaxAgeSeconds";
    private static final Set<String> METHODS = Set.of("GET", "PUT", "POST", "DELETE", "HEAD", "PATCH");
    private static final Pattern HEADER_NAME = Pattern.compile("[\\w!#$%&'*+.^`|~-]+");

    static CorsRule of(XmlElement rule) {
        var elements = new ArrayList<Query.Parameter>();
        for (XmlElement child : rule.children()) {
            String value = child.text().strip();
            if (!isValid(child.name(), value)) {
                throw S3Error.INVALID_REQUEST.exception(
                        "'" + value + "' is not valid as a CORS rule's " + child.name() + ".");
            }
            elements.add(new Query.Parameter(child.name(), value));
        }
        var parsed = new CorsRule(new Query(elements));
        if (parsed.all(ORIGIN).isEmpty()
                || parsed.all(METHOD).isEmpty()
                || parsed.all(MAX_AGE).size() > 1
                || parsed.all("ID").size() > 1) {
            throw S3Error.MALFORMED_XML.exception(
                    "A CORS rule needs an AllowedOrigin and an AllowedMethod, and has at most one ID and MaxAgeSeconds.");
        }
        return parsed;
    }

    private static boolean isValid(String element, String value) {
        boolean atMostOneStar = value.indexOf('*') == value.lastIndexOf('*');
        return switch (element) {
            case "ID" -> value.length() <= 255;
            case ORIGIN -> !value.isEmpty() && atMostOneStar;
            case METHOD -> METHODS.contains(value);
            case HEADER -> HEADER_NAME.matcher(value).matches() && atMostOneStar;
            case EXPOSED -> HEADER_NAME.matcher(value).matches();
            case MAX_AGE -> Numbers.parse(value) >= 0 && Numbers.parse(value) <= Integer.MAX_VALUE;
            default -> throw S3Error.MALFORMED_XML.exception("A CORS rule has no element " + element + ".");
        };
    }

    String encoded() {
        return elements.parameters().stream()
                .map(element -> element.name() + "=" + UriCodec.encode(element.value()))
                .collect(Collectors.joining("&"));
    }

    void addTo(XmlWriter xml) {
        xml.start("CORSRule");
        elements.parameters().forEach(element -> xml.add(element.name(), element.value()));
        xml.end();
    }

    boolean allows(String origin, String method, List<String> headers) {
        return all(METHOD).contains(method)
                && anyMatches(ORIGIN, origin)
                && headers.stream().allMatch(header -> anyMatches(HEADER, header));
    }

    /** A rule for every origin never allows credentials. */
    void grant(S3Response response, String origin, List<String> headers) {
        boolean everyOrigin = all(ORIGIN).contains("*");
        response.header("Access-Control-Allow-Origin", everyOrigin ? "*" : origin)
                .header("Access-Control-Allow-Credentials", everyOrigin ? null : "true")
                .header("Access-Control-Allow-Methods", joined(all(METHOD)))
                .header("Access-Control-Allow-Headers", joined(headers))
                .header("Access-Control-Expose-Headers", joined(all(EXPOSED)))
                .header("Access-Control-Max-Age", elements.get(MAX_AGE));
    }

    private boolean anyMatches(String element, String text) {
        return all(element).stream()
                .anyMatch(pattern -> matches(pattern.toLowerCase(Locale.ROOT), text.toLowerCase(Locale.ROOT)));
    }

    private static boolean matches(String pattern, String text) {
        int star = pattern.indexOf('*');
        if (star < 0) return pattern.equals(text);
        return text.length() >= pattern.length() - 1
                && text.startsWith(pattern.substring(0, star))
                && text.endsWith(pattern.substring(star + 1));
    }

    private List<String> all(String element) {
        return elements.parameters().stream()
                .filter(parameter -> parameter.name().equals(element))
                .map(Query.Parameter::value)
                .toList();
    }

    private static @Nullable String joined(List<String> values) {
        return values.isEmpty() ? null : String.join(", ", values);
    }
}
