package io.rackweave.s3;

import static org.assertj.core.api.Assertions.assertThat;

import io.rackweave.s3.auth.Action;
import io.rackweave.s3.contract.RawRequest;
import io.rackweave.s3.contract.RawResponse;
import io.rackweave.s3.policy.Policy;
import io.rackweave.s3.route.Match;
import io.rackweave.s3.route.Route;
import io.rackweave.s3.store.Bucket;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Walks the route table, so a new route is covered without a line here. */
class EveryRouteIsGuardedTest extends AccessFixture {
    private String uploadId;

    @BeforeEach
    void startUpload() {
        uploadId = expect("200", as("alice", "POST", "/pics/k?uploads"))
                .all("UploadId")
                .getFirst();
    }

    @ParameterizedTest
    @ValueSource(strings = {"anonymous", "bob"})
    void aStrangerIsRefusedOnEveryRouteAndChangesNothing(String stranger) {
        Bucket before = server.store.get("pics");
        for (Route route : routes()) {
            for (String key : List.of("k", "missing", "k?versionId=null")) {
                RawResponse response = request(stranger, route, key).send();
                if (stranger.equals("bob") && route.action() == Action.LIST_ALL_MY_BUCKETS) {
                    assertThat(response.all("Name")).isEmpty();
                } else if (stranger.equals("bob") && route.action() == Action.CREATE_BUCKET) {
                    assertThat(response.outcome()).isEqualTo("409 BucketAlreadyExists");
                } else {
                    assertThat(response.outcome())
                            .as("%s on %s", route.match(), key)
                            .isIn("403", DENIED);
                }
            }
        }
        assertThat(server.store.get("pics")).isEqualTo(before);
        assertThat(expect("200", as("alice", "GET", "/pics/k")).body()).isEqualTo("secret");
        expect("200", as("alice", "GET", "/pics/k?uploadId=" + uploadId));
    }

    /** So the refusals above come from who sent those requests, not from their form. */
    @Test
    void theOwnerIsRefusedOnNoRoute() {
        for (Route route : routes()) {
            assertThat(request("alice", route, "k").send().status())
                    .as("%s", route.match())
                    .isNotEqualTo(403)
                    .isLessThan(500);
        }
    }

    @Test
    void aDenyOfARoutesActionStopsEvenTheOwner() {
        for (Route route : routes()) {
            server.user(
                    "alice",
                    Policy.ofUser(policy(
                            statement("Deny", "", route.action().iamName().substring(3), "*", ""))));
            RawResponse response = request("alice", route, "k").send();
            if (route.match().subresource().equals("delete"))
                assertThat(response.all("Code")).containsExactly("AccessDenied");
            else assertThat(response.status()).as("%s", route.match()).isEqualTo(403);
        }
    }

    @Test
    void aCopyNeedsTheRightToReadItsSource() {
        expect("200", as("bob", "PUT", "/bobs"));
        String upload = expect("200", as("bob", "POST", "/bobs/x?uploads"))
                .all("UploadId")
                .getFirst();
        for (String target : List.of("/bobs/x", "/bobs/x?partNumber=1&uploadId=" + upload)) {
            expect(DENIED, as("bob", "PUT", target).header("x-amz-copy-source", "pics/k"));
            expect(DENIED, as("bob", "PUT", target).header("x-amz-copy-source", "pics/missing"));
        }
    }

    private List<Route> routes() {
        return Routes.over(server.store.storage());
    }

    private RawRequest request(String user, Route route, String key) {
        Match match = route.match();
        String target = switch (match.target()) {
            case SERVICE -> "/";
            case BUCKET -> "/pics";
            case OBJECT -> "/pics/" + key;
        };
        String subresource = match.subresource().equals("uploadId") ? "uploadId=" + uploadId : match.subresource();
        if (!subresource.isEmpty()) target += (target.contains("?") ? "&" : "?") + subresource;
        var request = as(user, match.method().name(), target)
                .body(subresource.equals("delete") ? "<Delete><Object><Key>k</Key></Object></Delete>" : "");
        return match.header() == null ? request : request.header(match.header(), "0");
    }
}
