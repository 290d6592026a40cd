package io.rackweave.server.cli;

import ch.qos.logback.classic.Level;
import ch.qos.logback.classic.LoggerContext;
import ch.qos.logback.classic.encoder.PatternLayoutEncoder;
import ch.qos.logback.classic.spi.Configurator;
import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.core.ConsoleAppender;
import ch.qos.logback.core.encoder.Encoder;
import ch.qos.logback.core.spi.ContextAwareBase;
import io.rackweave.server.logs.BriefFailures;
import io.rackweave.server.logs.JsonLogEncoder;
import io.rackweave.transport.Repeats;
import io.rackweave.transport.Ticker;
import java.util.Locale;
import java.util.Set;

/** Sends the log to standard error, unless {@code -Dlogback.configurationFile} says otherwise. Faster than XML. */
public final class LogSetup extends ContextAwareBase implements Configurator {
    private static final String FORMAT_VARIABLE = "RACKWEAVE_LOG_FORMAT";

    @Override
    public ExecutionStatus configure(LoggerContext context) {
        if (System.getProperty("logback.configurationFile") != null) {
            return ExecutionStatus.INVOKE_NEXT_IF_ANY;
        }
        String format =
                System.getenv().getOrDefault(FORMAT_VARIABLE, "").strip().toLowerCase(Locale.ROOT);
        Encoder<ILoggingEvent> encoder = format.equals("json") ? new JsonLogEncoder() : text();
        encoder.setContext(context);
        encoder.start();
        var console = new ConsoleAppender<ILoggingEvent>();
        console.setContext(context);
        console.setTarget("System.err");
        console.setEncoder(encoder);
        console.start();
        var root = context.getLogger("ROOT");
        root.addAppender(console);
        root.setLevel(Level.WARN);
        context.getLogger("io.rackweave").setLevel(Level.INFO);
        var brief = new BriefFailures(console, new Repeats(Ticker.SYSTEM));
        brief.setContext(context);
        brief.start();
        var ratis = context.getLogger("org.apache.ratis");
        ratis.setLevel(Level.ERROR);
        ratis.setAdditive(false);
        ratis.addAppender(brief);
        if (!Set.of("", "text", "json").contains(format)) {
            context.getLogger(LogSetup.class)
                    .warn("{} is '{}', so the log is text. Set it to text or json.", FORMAT_VARIABLE, format);
        }
        return ExecutionStatus.DO_NOT_INVOKE_NEXT_IF_ANY;
    }

    private static Encoder<ILoggingEvent> text() {
        var encoder = new PatternLayoutEncoder();
        // Control characters are replaced, so that no name can forge a line.
        encoder.setPattern(
                "%d{yyyy-MM-dd'T'HH:mm:ss.SSSX,UTC} %-5level %logger{0}: %replace(%msg){'\\p{Cntrl}','?'}%n");
        return encoder;
    }
}
