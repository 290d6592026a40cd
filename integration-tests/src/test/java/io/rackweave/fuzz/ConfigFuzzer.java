package io.rackweave.fuzz;

import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.rackweave.config.ClusterConfig;
import io.rackweave.config.ConfigException;
import io.rackweave.config.TextFiles;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;

/** The input is a config file. It loads, the same in any encoding, or gets one short and readable line that names it. */
final class ConfigFuzzer {
    private ConfigFuzzer() {}

    static boolean accepts(byte[] input) throws IOException {
        Path file = Files.createTempFile("cluster", ".yaml");
        try {
            String loaded;
            try {
                loaded = load(file, input);
            } catch (ConfigException e) {
                assertThat(e.getMessage())
                        .startsWith(file.toString())
                        .doesNotContainPattern("[\\p{C}\\p{Zl}\\p{Zp}]")
                        .hasSizeLessThan(12_000);
                return false;
            }
            String windows = "\uFEFF" + TextFiles.decode(input).replace("\n", "\r\n");
            for (var charset : List.of(UTF_8, UTF_16LE))
                assertThat(load(file, windows.getBytes(charset))).isEqualTo(loaded);
            return true;
        } finally {
            Files.delete(file);
        }
    }

    private static String load(Path file, byte[] bytes) throws IOException {
        ClusterConfig config = ClusterConfig.load(Files.write(file, bytes));
        return List.of(
                        config.name(),
                        config.peerTls(),
                        config.topology().nodes(),
                        config.storageClasses(),
                        config.recovery(),
                        config.log(),
                        config.reads(),
                        config.s3())
                .toString();
    }
}
