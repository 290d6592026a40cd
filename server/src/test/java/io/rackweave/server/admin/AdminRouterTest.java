package io.rackweave.server.admin;

import static org.assertj.core.api.Assertions.assertThat;

import io.netty.handler.codec.http.DefaultHttpHeaders;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;

class AdminRouterTest {
    private final AtomicInteger runs = new AtomicInteger();
    private final AdminRoute.Handler counted = _ -> AdminResponse.ok(Map.of("runs", runs.incrementAndGet()));
    private final AdminRouter router = new AdminRouter(
            List.of(
                    AdminRoute.post("/acts", counted),
                    AdminRoute.post("/forecasts", counted).withDryRun()),
            "token");

    @Test
    void aRouteWithNoDryRunRefusesOneAndDoesNothing() {
        assertThat(List.of("/acts?dryRun=true", "/acts?dryRun", "/acts?dryRun=yes"))
                .allMatch(uri -> post(uri) == 400);
        assertThat(runs).hasValue(0);

        assertThat(List.of("/acts", "/acts?dryRun=false", "/forecasts?dryRun=true"))
                .allMatch(uri -> post(uri) == 200);
        assertThat(runs).hasValue(3);
    }

    private int post(String uri) {
        var headers = new DefaultHttpHeaders().set("Authorization", "Bearer token");
        return router.answer("POST", uri, "", new AdminRequest.Wire(headers, true, () -> null))
                .status();
    }
}
