package io.rackweave.server.node;

import static org.assertj.core.api.Assertions.assertThat;

import ch.qos.logback.classic.Logger;
import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.core.read.ListAppender;
import io.rackweave.config.NodeId;
import io.rackweave.metadata.raft.UnavailableException;
import java.io.UncheckedIOException;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import org.junit.jupiter.api.Test;
import org.slf4j.LoggerFactory;

class LifetimeTest {
    @Test
    void aMissingLeaderCostsOneLineWithoutATraceHoweverManyChoresItFails() throws InterruptedException {
        var lines = new ListAppender<ILoggingEvent>();
        lines.start();
        var logger = (Logger) LoggerFactory.getLogger(Lifetime.class);
        logger.addAppender(lines);
        try (var lifetime = new Lifetime(new NodeId("leaderless"))) {
            for (String name : List.of("collecting", "expiring")) {
                var rounds = new CountDownLatch(3);
                lifetime.every(Duration.ofMillis(1), name, () -> {
                    rounds.countDown();
                    throw new UncheckedIOException(new UnavailableException("there is no leader"));
                });
                rounds.await();
            }
        } finally {
            logger.detachAppender(lines);
        }

        assertThat(lines.list)
                .filteredOn(line -> line.getFormattedMessage().contains("there is no leader"))
                .singleElement()
                .matches(line -> line.getThrowableProxy() == null);
    }
}
