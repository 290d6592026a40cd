package io.rackweave.config;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class AuditConfigTest {
    @TempDir
    Path directory;

    private ClusterConfig load(String line) throws IOException {
        return ClusterConfig.load(Files.writeString(
                directory.resolve("cluster.yaml"), "racks: {a: [{id: a1, host: h, data: d}]}\n" + line));
    }

    @Test
    void thereIsNoAuditLogUnlessTheFileAsksForOne() throws IOException {
        assertThat(load("").audit()).isEmpty();
        assertThat(load("audit: {directory: calls}").withName("other").audit())
                .contains(AuditConfig.in(directory.resolve("calls")));
        assertThat(load("audit: {directory: /x, keep: 32MiB, reads: no}").audit())
                .contains(new AuditConfig(Path.of("/x"), ByteSize.mebibytes(32), ByteSize.mebibytes(2), false));
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {
                "audit:|the key 'directory' is missing",
                "audit: {directroy: x}|Did you mean 'directory'?",
                "audit: {directory: x, keep: 30}|at least 1MB",
                "audit: {directory: x, file-size: 1GiB}|from 2 to 10,000 files",
                "audit: {directory: x, file-size: 64}|from 2 to 10,000 files"
            })
    void aBadSectionIsExplained(String line, String words) {
        assertThatThrownBy(() -> load(line)).hasMessageContainingAll("line 2", words);
    }
}
