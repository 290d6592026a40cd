package io.rackweave.it.api;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.networknt.schema.InputFormat;
import com.networknt.schema.SchemaRegistry;
import com.networknt.schema.SpecificationVersion;
import io.rackweave.it.api.RecordingProxy.Call;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.stream.Stream;

/** An OpenAPI description as the judge of calls. It is stricter than a client: a field that it lacks is a fault. */
final class Description {
    record Operation(String method, String path, JsonNode definition) {
        String name() {
            return method + " " + path;
        }

        boolean needsToken() {
            return !definition.has("security");
        }
    }

    private final SchemaRegistry schemas = SchemaRegistry.withDefaultDialect(SpecificationVersion.DRAFT_2020_12);
    private final JsonNode document;

    Description(JsonNode document) {
        this.document = document.deepCopy();
        close(this.document);
    }

    private static void close(JsonNode node) {
        node.forEach(Description::close);
        if (node instanceof ObjectNode schema && schema.has("properties")) {
            schema.put("additionalProperties", false);
        }
    }

    List<Operation> operations() {
        return document.path("paths")
                .propertyStream()
                .flatMap(path -> path.getValue()
                        .propertyStream()
                        .filter(method -> !method.getKey().equals("parameters"))
                        .map(method -> new Operation(
                                method.getKey().toUpperCase(Locale.ROOT), path.getKey(), method.getValue())))
                .toList();
    }

    Operation operationOf(Call call) {
        return operations().stream()
                .filter(one -> one.method().equals(call.method())
                        && call.uri().getRawPath().matches(one.path().replaceAll("\\{\\w+}", "[^/]+")))
                .findFirst()
                .orElseThrow(() -> new AssertionError("Not described: " + call.method() + " " + call.uri()));
    }

    /** How the answer, and the request if it succeeded, differ from their description. */
    List<String> faults(Call call) {
        JsonNode operation = operationOf(call).definition();
        List<String> faults = new ArrayList<>();
        JsonNode responses = operation.path("responses");
        String status = Integer.toString(call.status());
        boolean general = List.of(400, 401, 503).contains(call.status()) && !responses.has(status);
        String type = call.contentType().replaceFirst(";.*", "");
        JsonNode content = resolve(responses.path(general ? "default" : status))
                .path("content")
                .path(type);
        if (content.isMissingNode()) {
            faults.add("an answer of " + status + " in " + type + " is not described");
        } else if (type.equals("application/json")) {
            faults.addAll(validate(content.path("schema"), call.answer()));
        }
        if (call.status() < 300) {
            faults.addAll(queryFaults(operation, call));
            if (!call.body().isEmpty()) {
                faults.addAll(bodyFaults(operation.at("/requestBody/content"), call));
            }
        }
        return faults;
    }

    private List<String> bodyFaults(JsonNode content, Call call) {
        if (content.has("application/json")) {
            return validate(content.at("/application~1json/schema"), call.body());
        }
        return content.has("*/*") ? List.of() : List.of("it has a body");
    }

    private List<String> queryFaults(JsonNode operation, Call call) {
        List<String> given = new ArrayList<>(
                Stream.of(Objects.toString(call.uri().getRawQuery(), "").split("&", -1))
                        .filter(pair -> !pair.isEmpty())
                        .map(pair -> pair.replaceFirst("=.*", ""))
                        .toList());
        List<String> faults = new ArrayList<>();
        for (JsonNode reference : operation.path("parameters")) {
            JsonNode parameter = resolve(reference);
            if (!given.remove(parameter.path("name").asText())
                    && parameter.path("required").asBoolean()) {
                faults.add("it worked without " + parameter.path("name"));
            }
        }
        given.forEach(name -> faults.add("the parameter " + name + " is not described"));
        return faults;
    }

    private List<String> validate(JsonNode schema, String json) {
        ObjectNode whole = schema.deepCopy();
        whole.set("components", document.path("components"));
        return schemas.getSchema(whole).validate(json, InputFormat.JSON).stream()
                .map(Object::toString)
                .toList();
    }

    private JsonNode resolve(JsonNode node) {
        return node.has("$ref") ? document.at(node.path("$ref").asText().substring(1)) : node;
    }
}
