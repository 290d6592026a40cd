package io.rackweave.server.logs;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import ch.qos.logback.classic.Level;
import ch.qos.logback.classic.LoggerContext;
import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.classic.spi.LoggingEvent;
import ch.qos.logback.core.read.ListAppender;
import io.rackweave.transport.Repeats;
import io.rackweave.transport.Ticker;
import java.io.IOException;
import java.util.concurrent.CompletionException;
import org.junit.jupiter.api.Test;

class BriefFailuresTest {
    @Test
    void anOutageIsOneLineAndABugKeepsItsTrace() {
        var lines = new ListAppender<ILoggingEvent>();
        lines.start();
        var brief = new BriefFailures(lines, new Repeats(Ticker.SYSTEM));
        brief.start();

        brief.doAppend(event(new CompletionException(new IOException("not ready"))));
        brief.doAppend(event(new IOException("still not ready")));
        ILoggingEvent bug = event(new IOException(new IllegalStateException("bug")));
        brief.doAppend(bug);

        assertThat(lines.list).hasSize(2).endsWith(bug);
        assertThat(new String(new JsonLogEncoder().encode(lines.list.getFirst()), UTF_8))
                .contains("\"a1 failed: java.io.IOException: not ready\"")
                .doesNotContain("\"exception\"");
    }

    private static ILoggingEvent event(Exception failure) {
        return new LoggingEvent(
                "", new LoggerContext().getLogger("a.B"), Level.ERROR, "{} failed", failure, new Object[] {"a1"});
    }
}
