package io.rackweave.server.logs;

import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.classic.spi.ThrowableProxyUtil;
import ch.qos.logback.core.encoder.EncoderBase;
import io.rackweave.s3.protocol.RequestIds;

/** Turns an event of the log into a line of JSON, stack trace included. */
public final class JsonLogEncoder extends EncoderBase<ILoggingEvent> {
    @Override
    public byte[] encode(ILoggingEvent event) {
        return JsonLine.of(event.getInstant(), json -> {
            json.writeStringField("level", event.getLevel().toString());
            json.writeStringField("logger", event.getLoggerName());
            JsonLine.optional(json, "thread", event.getThreadName());
            JsonLine.optional(
                    json, RequestIds.LOG_KEY, event.getMDCPropertyMap().get(RequestIds.LOG_KEY));
            json.writeStringField("message", event.getFormattedMessage());
            JsonLine.optional(json, "exception", ThrowableProxyUtil.asString(event.getThrowableProxy()));
        });
    }

    @Override
    public byte[] headerBytes() {
        return new byte[0];
    }

    @Override
    public byte[] footerBytes() {
        return new byte[0];
    }
}
