package io.rackweave.server.logs;

import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.classic.spi.IThrowableProxy;
import ch.qos.logback.classic.spi.LoggingEvent;
import ch.qos.logback.classic.spi.ThrowableProxy;
import ch.qos.logback.core.Appender;
import ch.qos.logback.core.AppenderBase;
import io.rackweave.transport.Repeats;
import java.io.IOException;
import java.util.Map;

/**
 * Passes on the events of a library that logs a stack trace at every retry. A failure that began as an
 * {@link IOException} is no bug, so it becomes one line, and is not repeated at once.
 */
public final class BriefFailures extends AppenderBase<ILoggingEvent> {
    private final Appender<ILoggingEvent> next;
    private final Repeats repeats;

    public BriefFailures(Appender<ILoggingEvent> next, Repeats repeats) {
        this.next = next;
        this.repeats = repeats;
    }

    @Override
    protected void append(ILoggingEvent event) {
        IThrowableProxy origin = event.getThrowableProxy();
        while (origin != null && origin.getCause() != null) {
            origin = origin.getCause();
        }
        if (!(origin instanceof ThrowableProxy proxy && proxy.getThrowable() instanceof IOException cause)) {
            next.doAppend(event);
        } else if (repeats.isDue(event.getMessage() + cause.getClass().getName())) {
            var brief = new LoggingEvent();
            brief.setInstant(event.getInstant());
            brief.setLevel(event.getLevel());
            brief.setLoggerName(event.getLoggerName());
            brief.setMDCPropertyMap(Map.of());
            brief.setMessage(event.getFormattedMessage() + ": " + cause);
            next.doAppend(brief);
        }
    }
}
