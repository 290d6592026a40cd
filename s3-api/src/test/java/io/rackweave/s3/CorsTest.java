package io.rackweave.s3;

import static org.assertj.core.api.Assertions.assertThat;

import io.rackweave.s3.contract.RawRequest;
import org.junit.jupiter.api.Test;

class CorsTest extends AccessFixture {
    private static final String PAGE = "https://app.example.com";
    private static final String ALLOWED = "Access-Control-Allow-Origin";
    private static final String RULE =
            "<AllowedOrigin>https://*.example.com</AllowedOrigin><AllowedMethod>GET</AllowedMethod>"
                    + "<AllowedHeader>x-amz-*</AllowedHeader><ExposeHeader>ETag</ExposeHeader><MaxAgeSeconds>60</MaxAgeSeconds>";

    private RawRequest configure(String rule, int times) {
        return as("alice", "PUT", "/pics?cors")
                .body("<CORSConfiguration>" + ("<CORSRule>" + rule + "</CORSRule>").repeat(times)
                        + "</CORSConfiguration>");
    }

    private RawRequest preflight(String origin, String method) {
        return as("anonymous", "OPTIONS", "/pics/k")
                .header("origin", origin)
                .header("access-control-request-method", method);
    }

    @Test
    void aPreflightPassesOnlyForARulesOriginMethodAndHeaders() {
        expect("403 AccessForbidden", preflight(PAGE, "GET"));
        expect("200", configure(RULE, 1));
        assertThat(expect("200", preflight(PAGE, "GET").header("access-control-request-headers", "X-Amz-Date"))
                        .headers())
                .containsEntry(ALLOWED, PAGE)
                .containsEntry("Access-Control-Allow-Headers", "x-amz-date")
                .containsEntry("Access-Control-Max-Age", "60");
        expect("403 AccessForbidden", preflight(PAGE + ".test", "GET"));
        expect("403 AccessForbidden", preflight(PAGE, "PUT"));
        expect(
                "403 AccessForbidden",
                preflight(PAGE, "GET").header("access-control-request-headers", "x-amz-date,range"));
        expect("400 BadRequest", as("anonymous", "OPTIONS", "/pics/k"));
    }

    @Test
    void answersAndRefusalsCarryTheHeadersButARuleAllowsNothing() {
        expect("200", configure(RULE, 1));
        assertThat(expect("200", as("alice", "GET", "/pics/k").header("origin", PAGE))
                        .headers())
                .containsEntry(ALLOWED, PAGE)
                .containsEntry("Access-Control-Expose-Headers", "ETag");
        assertThat(expect(DENIED, as("anonymous", "GET", "/pics/k").header("origin", PAGE))
                        .header(ALLOWED))
                .isEqualTo(PAGE);
        assertThat(expect(
                                "403 InvalidAccessKeyId",
                                as("nobody", "GET", "/pics/k").header("origin", PAGE))
                        .header(ALLOWED))
                .isEqualTo(PAGE);
        assertThat(expect("200", as("alice", "GET", "/pics/k")).headers())
                .containsKey("Vary")
                .doesNotContainKey(ALLOWED);
    }

    @Test
    void badRulesLeaveTheOldOnes() {
        expect("200", configure(RULE, 1));
        expect("400 InvalidRequest", configure(RULE.replace("GET", "TRACE"), 1));
        expect("400 InvalidRequest", configure(RULE.replace(".com", ".*"), 1));
        expect("400 InvalidRequest", configure(RULE.replace("ETag", "a&#10;b: c"), 1));
        expect("400 MalformedXML", configure("<AllowedMethod>GET</AllowedMethod>", 1));
        expect("400 MalformedXML", configure(RULE, 101));
        assertThat(as("alice", "GET", "/pics?cors").send().all("CORSRule")).containsExactly(RULE);
        expect("204", as("alice", "DELETE", "/pics?cors"));
        expect("404 NoSuchCORSConfiguration", as("alice", "GET", "/pics?cors"));
    }
}
