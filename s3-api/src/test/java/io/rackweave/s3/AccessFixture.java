package io.rackweave.s3;

import static org.assertj.core.api.Assertions.assertThat;

import io.rackweave.s3.contract.Endpoint;
import io.rackweave.s3.contract.RawRequest;
import io.rackweave.s3.contract.RawResponse;
import io.rackweave.s3.policy.Policy;
import java.io.IOException;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;

/** A server on which alice owns the bucket {@code pics} with the object {@code k}, and bob and carol own nothing. */
abstract class AccessFixture {
    static final String DENIED = "403 AccessDenied";

    TestServer server;

    @BeforeEach
    void start() throws IOException {
        server = new TestServer();
        Stream.of("alice", "bob", "carol").forEach(name -> server.user(name, Policy.EMPTY));
        expect("200", as("alice", "PUT", "/pics"));
        expect("200", as("alice", "PUT", "/pics/k").body("secret"));
    }

    @AfterEach
    void stop() {
        server.close();
    }

    /** As one of the users, as root, or as {@code anonymous}. */
    RawRequest as(String user, String method, String target) {
        if (user.equals("root")) return server.raw(method, target);
        var request = new RawRequest(new Endpoint(server.endpoint().uri(), user, user + "-secret"), method, target);
        return user.equals("anonymous") ? request.unsigned() : request;
    }

    static RawResponse expect(String outcome, RawRequest request) {
        RawResponse response = request.send();
        assertThat(response.outcome()).as(response.body()).isEqualTo(outcome);
        return response;
    }

    /** The statements are written with single quotes. */
    static String policy(String... statements) {
        return ("{'Version':'2012-10-17','Statement':[" + String.join(",", statements) + "]}").replace('\'', '"');
    }

    static String statement(String effect, String user, String action, String resource, String condition) {
        return "{'Effect':'%s',%s'Action':'s3:%s','Resource':'arn:aws:s3:::%s','Condition':{%s}}"
                .formatted(
                        effect,
                        user.isEmpty() ? "" : "'Principal':{'AWS':'" + user + "'},",
                        action,
                        resource,
                        condition);
    }

    void setBucketPolicy(String... statements) {
        expect("204", as("alice", "PUT", "/pics?policy").body(policy(statements)));
    }
}
