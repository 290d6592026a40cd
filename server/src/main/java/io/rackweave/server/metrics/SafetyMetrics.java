package io.rackweave.server.metrics;

import io.rackweave.config.Tolerance;
import io.rackweave.server.admin.SafetyRoute;
import io.rackweave.server.admin.Survival;
import java.io.IOException;

/** Finds what the cluster can still lose, and what it cannot read. */
public record SafetyMetrics(SafetyRoute route) implements LeaderMetrics.Survey {
    @Override
    public Scrape.Source take() throws IOException {
        SafetyRoute.Safety safety = route.measure();
        Tolerance configured =
                Survival.of(route.config().get().with(route.health().topology()));
        return scrape -> {
            add(
                    scrape.gauge("rackweave_tolerance_remaining", "What may still fail. -1 if anything is unreadable."),
                    safety.remaining());
            add(scrape.gauge("rackweave_tolerance_configured", "What may fail in the whole cluster."), configured);
            var unreadable = scrape.gauge("rackweave_unreadable", "Stripes and logged writes that cannot be read now.");
            unreadable.add(safety.unreadableStripes(), "kind", "stripes");
            unreadable.add(safety.unreadableWrites(), "kind", "writes");
        };
    }

    private static void add(Scrape.Series<Number> series, Tolerance tolerance) {
        series.add(tolerance.nodes(), "unit", "nodes");
        series.add(tolerance.racks(), "unit", "racks");
    }
}
