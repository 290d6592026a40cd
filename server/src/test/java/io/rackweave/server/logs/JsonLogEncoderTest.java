package io.rackweave.server.logs;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import ch.qos.logback.classic.Level;
import ch.qos.logback.classic.LoggerContext;
import ch.qos.logback.classic.spi.LoggingEvent;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.time.Instant;
import java.util.Map;
import org.junit.jupiter.api.Test;

class JsonLogEncoderTest {
    @Test
    void anEventWithAStackTraceIsOneLine() throws IOException {
        var event = new LoggingEvent(
                "",
                new LoggerContext().getLogger("a.B"),
                Level.WARN,
                "Key {}",
                new IOException("broken"),
                new Object[] {"\"}\n{"});
        event.setInstant(Instant.EPOCH);
        event.setMDCPropertyMap(Map.of("requestId", "00AB"));

        String line = new String(new JsonLogEncoder().encode(event), UTF_8);
        assertThat(line)
                .hasLineCount(1)
                .startsWith("{\"time\":\"1970-01-01T00:00:00.000Z\",\"level\":\"WARN\",\"logger\":\"a.B\"");
        JsonNode fields = new ObjectMapper().readTree(line);
        assertThat(fields.get("requestId").asText()).isEqualTo("00AB");
        assertThat(fields.get("message").asText()).isEqualTo("Key \"}\n{");
        assertThat(fields.get("exception").asText()).startsWith("java.io.IOException: broken\n\tat ");
    }
}
