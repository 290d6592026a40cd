package io.rackweave.server.members;

import io.rackweave.metadata.Catalog;
import io.rackweave.metadata.Levels;
import io.rackweave.stripes.ClusterHealth;
import java.io.IOException;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** On the leader: raises the catalog's {@linkplain Levels level} once every member runs a release that supports it. */
public record LevelRaiser(Catalog catalog, ClusterHealth health, Roster roster) {
    private static final Logger LOG = LoggerFactory.getLogger(LevelRaiser.class);

    public void round() throws IOException {
        if (catalog.level() >= Levels.SUPPORTED || roster.revision() == 0) {
            return;
        }
        // A member that is down counts by its last report: a node raises the format of its data directories before it
        // reports, so it cannot come back in an older release. One that this node has never heard holds the level back.
        if (health.topology().nodeIds().stream()
                .allMatch(node -> health.lastReport(node).getSupportedLevel() >= Levels.SUPPORTED)) {
            catalog.raiseLevel(Levels.SUPPORTED);
            LOG.info("Every member supports catalog level {}, which is now in use", Levels.SUPPORTED);
        }
    }
}
