package io.rackweave.config;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.OptionalInt;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class ClusterConfigTest {
    private static final String RACKS = """
            racks:
              a:
                - {id: a1, host: 127.0.0.1, port: 9000, data: [data/a1]}
                - {id: a2, host: 127.0.0.1, port: 9010, data: [data/a2]}
              b:
                - {id: b1, host: 10.0.0.2, data: [/mnt/one, /mnt/two], network: 1Gbit/s, disk: 200MB/s}
            """;

    @TempDir
    Path directory;

    private ClusterConfig load(byte[] bytes) throws IOException {
        return ClusterConfig.load(Files.write(directory.resolve("cluster.yaml"), bytes));
    }

    private ClusterConfig load(String text) throws IOException {
        return load(text.getBytes(UTF_8));
    }

    @Test
    void loadsTheExample() {
        Path root = Path.of(System.getProperty("rackweave.root"));
        ClusterConfig config = ClusterConfig.load(root.resolve("config/cluster.yaml"));
        assertThat(config.standardClass()).isEqualTo(StorageClass.of("STANDARD", 6, 3, 1));
        assertThat(config.topology().nodes().getFirst().data()).containsExactly(root.resolve("data/a1"));
    }

    @Test
    void readsNodesInOrderAndFillsInDefaults() throws IOException {
        assertThat(load(RACKS))
                .isEqualTo(ClusterConfig.of(new Topology(List.of(
                        NodeConfig.of("a1", "a", "127.0.0.1", 9000, directory.resolve("data/a1")),
                        NodeConfig.of("a2", "a", "127.0.0.1", 9010, directory.resolve("data/a2")),
                        new NodeConfig(
                                new NodeId("b1"),
                                new RackId("b"),
                                "10.0.0.2",
                                9000,
                                List.of(Path.of("/mnt/one"), Path.of("/mnt/two")),
                                Optional.of(new Rate(125_000_000)),
                                Optional.of(new Rate(200_000_000)))))));
    }

    @Test
    void readsEverySection() throws IOException {
        ClusterConfig config = load(RACKS + """
                cluster: demo
                peer-tls: false
                storage-classes:
                  STANDARD: &base {data: 1, parity: 2}
                  WIDE: {<<: *base, parity-placement: spread, interim-replicas: 2, rack-failures: 0}
                recovery: {auto-after: off, throttle: 10MiB, scrub-every: 1h30m, scrub-rate: 8Mbps}
                log: {commit-after: 500ms, commit-bytes: 1.5 GiB, commit-stripes: 7, interim-replicas: 1}
                reads: {prefer: speed}
                s3:
                  lifecycle-day: 10s
                  sse-c-over-http: true
                  domains: [S3.example.com, local]
                  tls: {certificate: tls/node.crt, key: /etc/node.key, allow-http: true}
                """);
        StorageClass wide = new StorageClass("WIDE", 1, 2, 0, ParityPlacement.SPREAD, OptionalInt.of(2));
        assertThat(config)
                .isEqualTo(ClusterConfig.of(config.topology())
                        .withName("demo")
                        .withPeerTls(false)
                        .with(StorageClass.of("STANDARD", 1, 2, 1))
                        .with(wide)
                        .with(new RecoveryConfig(
                                Optional.empty(),
                                Optional.of(new Rate(10 << 20)),
                                Optional.of(Duration.ofMinutes(90)),
                                new Rate(1_000_000)))
                        .with(new LogConfig(Duration.ofMillis(500), ByteSize.mebibytes(1536), 7, OptionalInt.of(1)))
                        .with(new ReadsConfig(ReadsConfig.Preference.SPEED))
                        .with(new S3Config(
                                Duration.ofSeconds(10),
                                true,
                                List.of("s3.example.com", "local"),
                                Optional.of(new TlsConfig(
                                        directory.resolve("tls/node.crt"), Path.of("/etc/node.key"), true)))));
        assertThat(config.interimReplicas(config.standardClass())).isEqualTo(1);
        assertThat(config.interimReplicas(wide)).isEqualTo(2);
        assertThat(config.strongestTolerance()).isEqualTo(new Tolerance(2, 1));
    }

    @ParameterizedTest
    @ValueSource(strings = {"UTF-8", "UTF-16LE", "UTF-16BE", "UTF-32LE", "UTF-32BE"})
    void loadsTheSameInAnyUnicodeForm(String charset) throws IOException {
        String text = "# Zürich\n" + RACKS;
        for (String mark : List.of("", "\uFEFF")) {
            for (String newline : List.of("\n", "\r\n", "\r")) {
                assertThat(load((mark + text.replace("\n", newline)).getBytes(Charset.forName(charset))))
                        .isEqualTo(load(RACKS));
            }
        }
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '"', textBlock = """
            recovry: {}                       | line 7, recovry: unknown key 'recovry'. Did you mean 'recovery'?
            recovery: {auto_after: 1m}        | recovery.auto_after: unknown key 'auto_after'. Did you mean 'auto-after'?
            recovery: {auto-after: 10}        | recovery.auto-after: '10' is not a duration: it has no unit. Write it like
            recovery: {auto-after: 99999d}    | more than 100 years
            recovery: {throttle: 100Mb/s}     | a small b could mean bits or bytes
            recovery: {throttle: 0}           | less than one byte a second
            recovery: 10m                     | recovery: expected keys with values, but found '10m'
            log: {commit-bytes: 99999999999TiB} | it is too large
            log: {commit-after: }             | log.commit-after: expected one value, but found nothing
            reads: {prefer: fast}             | 'fast' is not allowed here. Write traffic or speed
            s3: {domains: ['*.example.com']}  | s3.domains[0]: '*.example.com' is not a domain
            s3: {domains: 10.0.0.1}           | '10.0.0.1' is not a domain
            s3: {tls: {certificate: a.crt}}   | s3.tls: the key 'key' is missing
            s3: {tls: {certificate: a, key: -----BEGIN}} | s3.tls.key: this is PEM text
            peer-tls: maybe                   | Write true or false
            racks: {}                         | line 7, racks: this key is already set on line 1
            cluster: [a                       | this is not valid YAML
            storage-classes: {standard: {data: 1, parity: 1}} | Write STANDARD
            storage-classes: {X: {data: 1}}   | storage-classes.X: the key 'parity' is missing
            storage-classes: {X: {data: 6, parity: 3}} | RS(6,3) needs 9 nodes, and the cluster has 3. Add nodes
            storage-classes: {X: {data: 2, parity: 1, rack-failures: 1}} | needs 3 racks, and the cluster has 2
            storage-classes: {X: {data: 1, parity: 1, rack-failures: 2}} | X.rack-failures: 2 needs as many parity chunks
            """)
    void explainsABadSetting(String line, String message) {
        assertThatThrownBy(() -> load(RACKS + line))
                .isInstanceOf(ConfigException.class)
                .hasMessageContaining(message);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '"', textBlock = """
            id: a2   | id: A1       | line 4, racks.a[1].id: rack a already has a node a1
            id: a2   | id: ../a2    | '../a2' is not a usable name
            id: a2   | idd: a2      | Did you mean 'id'?
            9010     | 9003         | racks.a[1].port: ports 9003 to 9006 on 127.0.0.1 overlap node a1's 9000 to 9003
            9010     | 65533        | Write a whole number from 1 to 65532
            data/a2  | data/x/../a1 | overlaps node a1's
            data/a2  | data/a1/sub  | overlaps node a1's
            data/a2  | ~/data       | would be taken literally
            [data/a2] | []          | the node has no data directory
            /mnt/two | /mnt/one     | overlaps the same node's
            10.0.0.2 | 0.0.0.0      | other nodes cannot connect to 0.0.0.0
            10.0.0.2 | 10.0.0.256   | is not a host name or IP address
            10.0.0.2 | 'box:9000'   | without a scheme or port
            10.0.0.2 | localhost    | overlap node a1's
            racks:   | Racks:       | Did you mean 'racks'?
            """)
    void explainsABadNode(String from, String to, String message) {
        assertThatThrownBy(() -> load(RACKS.replace(from, to)))
                .isInstanceOf(ConfigException.class)
                .hasMessageContaining(message);
    }

    @Test
    void takesPastedNoBreakSpacesAsSpaces() throws IOException {
        assertThat(load(RACKS.replace(' ', '\u00A0'))).isEqualTo(load(RACKS));
    }

    @Test
    void explainsRacksThatAreTooSmall() {
        assertThat(StorageClass.of("X", 6, 3, 1).shortfall(Topology.ofRackSizes(5, 3, 1)))
                .contains(
                        "RS(6,3) with rack-failures 1 may keep at most 3 chunks in any rack, so racks of [5, 3, 1] nodes hold only 7 of its 9 chunks");
    }

    @Test
    void explainsAFileThatCannotBeRead() {
        assertThatThrownBy(() -> ClusterConfig.load(directory.resolve("none")))
                .hasMessageContaining("there is no such file");
        assertThatThrownBy(() -> ClusterConfig.load(directory)).isInstanceOf(ConfigException.class);
        assertThatThrownBy(() -> load("# nothing\n")).hasMessageContaining("the file is empty");
        assertThatThrownBy(() -> load(RACKS + "\0"))
                .hasMessageContaining("line 7: YAML does not allow the character U+0000");
        assertThatThrownBy(() -> load((RACKS + "# Zürich").getBytes(StandardCharsets.ISO_8859_1)))
                .hasMessageContaining("line 7: the text is not valid UTF-8. Save the file as UTF-8");
    }
}
