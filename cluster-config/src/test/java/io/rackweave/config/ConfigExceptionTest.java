package io.rackweave.config;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ConfigExceptionTest {
    private static final String ESCAPED = "a\\n\\u001B[2J\\u202E\\u00A0\\U000E0001é";

    @TempDir
    Path directory;

    private String errorOf(String yaml) throws IOException {
        Path file = Files.writeString(directory.resolve("cluster.yaml"), yaml);
        return catchThrowableOfType(ConfigException.class, () -> ClusterConfig.load(file))
                .getMessage();
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "cluster: @",
                "@: 1",
                "peer-tls: @",
                "log: {commit-after: @}",
                "s3: {domains: [@]}",
                "racks: {@: []}",
                "racks: {a: [{id: a1, host: @, data: d}]}"
            })
    void whatCannotBeSeenIsQuotedAsYamlWritesIt(String yaml) throws IOException {
        assertThat(errorOf(yaml.replace("@", '"' + ESCAPED + '"')))
                .contains("'" + ESCAPED + "'")
                .matches("[ -~é]+");
    }

    @Test
    void aHugeValueIsCutShortAndTheFixStays() throws IOException {
        assertThat(errorOf("peer-tls: " + "x".repeat(100_000)))
                .hasSizeLessThan(1000)
                .endsWith("x' is not allowed here. Write true or false.");
    }
}
