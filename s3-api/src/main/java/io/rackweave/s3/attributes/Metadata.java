package io.rackweave.s3.attributes;

import io.rackweave.s3.protocol.Query;
import io.rackweave.s3.protocol.S3Error;
import io.rackweave.s3.protocol.S3Request;
import io.rackweave.s3.protocol.S3Response;
import io.rackweave.s3.protocol.Utf8;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Collectors;

/** An object's content headers and user metadata, each stored under its header's name in lowercase. */
public final class Metadata {
    public static final String REDIRECT = "x-amz-website-redirect-location";

    private static final String USER_PREFIX = "x-amz-meta-";
    private static final int MAX_USER_BYTES = 2048;

    /** From the attribute's name to the header's usual spelling, which some clients insist on. */
    private static final Map<String, String> CONTENT_HEADERS = Map.of(
            "content-type", "Content-Type",
            "content-encoding", "Content-Encoding",
            "content-language", "Content-Language",
            "content-disposition", "Content-Disposition",
            "cache-control", "Cache-Control",
            "expires", "Expires");

    private Metadata() {}

    public static Map<String, String> of(S3Request request) {
        var attributes = new HashMap<String, String>();
        for (var header : request.headers()) {
            String name = header.getKey().toLowerCase(Locale.ROOT);
            if (isMetadata(name) || name.equals(REDIRECT))
                attributes.merge(name, header.getValue(), (a, b) -> a + "," + b);
        }
        int userBytes = 0;
        for (var attribute : attributes.entrySet()) {
            if (!attribute.getKey().startsWith(USER_PREFIX)) continue;
            attribute.setValue(EncodedWords.decode(attribute.getValue()));
            userBytes += attribute.getKey().length() - USER_PREFIX.length() + Utf8.length(attribute.getValue());
        }
        if (userBytes > MAX_USER_BYTES) throw S3Error.METADATA_TOO_LARGE.exception();
        attributes.computeIfPresent("content-encoding", (_, encodings) -> withoutFraming(encodings));
        attributes.remove("content-encoding", "");
        attributes.remove("content-type", "");
        return attributes;
    }

    public static boolean hasUserMetadata(S3Request request) {
        return of(request).keySet().stream().anyMatch(name -> name.startsWith(USER_PREFIX));
    }

    /** What a copy takes from its source. As on AWS, the redirect is not among it. */
    public static Map<String, String> copyOf(Map<String, String> attributes) {
        var copy = new HashMap<>(attributes);
        copy.keySet().removeIf(name -> !isMetadata(name));
        return copy;
    }

    public static void addTo(S3Response response, Map<String, String> attributes) {
        if (!attributes.containsKey("content-type")) response.header("Content-Type", "binary/octet-stream");
        attributes.forEach((name, value) -> {
            String header = name.equals(REDIRECT) ? name : CONTENT_HEADERS.get(name);
            if (header != null) response.header(header, value);
            else if (name.startsWith(USER_PREFIX)) response.header(name, EncodedWords.encode(value));
        });
    }

    /** Applies {@code response-content-type} and its kin. */
    public static void override(S3Response response, Query query) {
        for (var parameter : query.parameters()) {
            if (!parameter.name().startsWith("response-")) continue;
            String header = CONTENT_HEADERS.get(parameter.name().substring("response-".length()));
            if (header != null) response.header(header, Utf8.toHeaderValue(parameter.value()));
        }
    }

    /** The name is a header's, in lowercase. */
    public static boolean isMetadata(String name) {
        return CONTENT_HEADERS.containsKey(name) || name.startsWith(USER_PREFIX);
    }

    private static String withoutFraming(String encodings) {
        return Arrays.stream(encodings.split(",", -1))
                .filter(encoding -> !encoding.strip().equalsIgnoreCase("aws-chunked"))
                .collect(Collectors.joining(","))
                .strip();
    }
}
