package io.rackweave.server.admin;

import com.fasterxml.jackson.databind.JsonNode;
import io.rackweave.s3.policy.Json;
import io.rackweave.s3.protocol.S3Error;
import io.rackweave.s3.protocol.S3Exception;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/** The JSON body of a request about a user, checked field by field. No error quotes the body, which may hold a secret. */
final class UserFields {
    /** The fields, each with the form that its value must have. */
    enum Field {
        NAME(
                "name",
                "\\w[\\w+=.@$-]{0,127}",
                "1 to 128 ASCII letters, digits and _+=.@$-, starting with a letter, a digit or _"),
        ACCESS_KEY(
                "accessKey",
                "\\w[\\w+=.@~-]{2,127}",
                "3 to 128 ASCII letters, digits and _+=.@~-, starting with a letter, a digit or _"),
        SECRET_KEY("secretKey", "[!-~]{8,128}", "8 to 128 printable ASCII characters without spaces"),
        EMAIL("email", "[!-~&&[^@,\"]]{1,64}@[!-~&&[^@,\"]]{1,189}", "an e-mail address");

        private final String json;
        private final String form;
        private final String description;

        Field(String json, String form, String description) {
            this.json = json;
            this.form = form;
            this.description = description;
        }
    }

    private final JsonNode body;

    UserFields(AdminRequest request, Field... allowed) {
        List<String> names = Stream.of(allowed).map(field -> field.json).toList();
        var malformed = new AdminException(
                400, "The body must be a JSON object with no other fields than " + String.join(", ", names) + ".");
        try {
            body = Json.object(request.body().isBlank() ? "{}" : request.body(), S3Error.INVALID_ARGUMENT);
        } catch (S3Exception _) {
            throw malformed;
        }
        if (!body.propertyStream().allMatch(property -> names.contains(property.getKey()))) throw malformed;
    }

    Optional<String> optional(Field field) {
        return body.hasNonNull(field.json) ? Optional.of(required(field)) : Optional.empty();
    }

    String required(Field field) {
        JsonNode value = body.path(field.json);
        if (!value.isTextual() || !value.asText().matches(field.form)) {
            throw new AdminException(400, field.json + " must be " + field.description + ".");
        }
        return value.asText();
    }
}
