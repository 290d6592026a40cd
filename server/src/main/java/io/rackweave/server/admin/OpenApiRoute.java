package io.rackweave.server.admin;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.io.InputStream;
import org.yaml.snakeyaml.Yaml;

/** {@code GET /admin/v1/openapi}: this release's description of the admin API. */
public final class OpenApiRoute implements AdminRoute.Handler {
    @Override
    public AdminResponse handle(AdminRequest request) throws IOException {
        try (InputStream description = requireNonNull(OpenApiRoute.class.getResourceAsStream("openapi.yaml"))) {
            return AdminResponse.ok(new Yaml().load(description));
        }
    }
}
