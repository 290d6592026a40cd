package io.rackweave.s3.policy;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.StreamReadConstraints;
import com.fasterxml.jackson.core.StreamReadFeature;
import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.json.JsonMapper;
import io.rackweave.s3.protocol.S3Error;

/** Reads clients' JSON strictly: a repeated name or text after the end could mean two things to two readers. */
public final class Json {
    private static final int MAX_DEPTH = 8;
    private static final JsonMapper MAPPER = JsonMapper.builder(JsonFactory.builder()
                    .streamReadConstraints(StreamReadConstraints.builder()
                            .maxNestingDepth(MAX_DEPTH)
                            .maxNumberLength(40)
                            .build())
                    .enable(StreamReadFeature.STRICT_DUPLICATE_DETECTION)
                    .disable(JsonFactory.Feature.CANONICALIZE_FIELD_NAMES)
                    .build())
            .enable(DeserializationFeature.FAIL_ON_TRAILING_TOKENS)
            .build();

    private Json() {}

    /** Fails with the error given unless the text is one JSON object. */
    public static JsonNode object(String text, S3Error ifMalformed) {
        String where = "";
        try {
            JsonNode root = MAPPER.readTree(text);
            if (root.isObject()) return root;
        } catch (JsonProcessingException e) {
            var location = e.getLocation();
            if (location != null)
                where = " See line %d, column %d.".formatted(location.getLineNr(), location.getColumnNr());
        }
        throw ifMalformed.exception(
                "A policy is one JSON object, at most " + MAX_DEPTH + " levels deep, with no name repeated." + where);
    }
}
