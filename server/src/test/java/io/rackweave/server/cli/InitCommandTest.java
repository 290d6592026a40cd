package io.rackweave.server.cli;

import static org.assertj.core.api.Assertions.assertThat;

import io.rackweave.config.ClusterConfig;
import io.rackweave.config.NodeConfig;
import io.rackweave.config.NodeId;
import io.rackweave.config.StorageClass;
import io.rackweave.server.node.Secrets;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class InitCommandTest {
    @TempDir
    Path directory;

    private ClusterConfig config() {
        return ClusterConfig.load(directory.resolve("cluster.yaml"));
    }

    @Test
    void writesAConfigAndPrivateSecretsThatANodeAccepts() throws IOException {
        Cli run = Cli.run("init", directory, "--racks", "3,3,3");

        assertThat(run.status()).isZero();
        assertThat(config().standardClass()).isEqualTo(StorageClass.of("STANDARD", 6, 3, 1));
        assertThat(config().derivesStandard()).isFalse();
        assertThat(config().topology().node(new NodeId("c3")))
                .isEqualTo(NodeConfig.of("c3", "c", "127.0.0.1", 9032, directory.resolve("data/c3")));
        Path file = directory.resolve("secrets.env");
        assertThat(Files.getPosixFilePermissions(file)).isEqualTo(PosixFilePermissions.fromString("rw-------"));
        Secrets secrets = Secrets.from(Files.readAllLines(file).stream()
                .map(line -> line.split("=", 2))
                .collect(Collectors.toMap(pair -> pair[0], pair -> pair[1])));
        assertThat(List.of(secrets.secretKey(), secrets.adminToken(), secrets.clusterSecret()))
                .doesNotHaveDuplicates()
                .allSatisfy(secret -> assertThat(run.out()).doesNotContain(secret));
    }

    @Test
    void takesHostsDisksAndNamesAsTheyAreGiven() {
        String disk = "/mnt/a \"disk\": #1, [x]";
        Cli.run(
                "init",
                directory,
                "--rack",
                "rack1=one.lan, ::1",
                "--rack",
                "no=three.lan",
                "--data",
                disk,
                "--data",
                "/mnt/b",
                "--port",
                7000,
                "--name",
                "null");

        assertThat(config().name()).isEqualTo("null");
        assertThat(config().topology().nodes())
                .containsExactly(
                        NodeConfig.of("rack1-1", "rack1", "one.lan", 7000, Path.of(disk), Path.of("/mnt/b")),
                        NodeConfig.of("rack1-2", "rack1", "::1", 7000, Path.of(disk), Path.of("/mnt/b")),
                        NodeConfig.of("no1", "no", "three.lan", 7000, Path.of(disk), Path.of("/mnt/b")));
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            data=6,parity=3,local-parity=1 | RS(6,3) with local-parity 1. The cluster survives any 4
            data=4,parity=1,repetition=2   | RS(4,1) with repetition 2. The cluster survives any 2
            """)
    void namesTheWholeCode(String keys, String said) {
        assertThat(Cli.run("init", directory, "--racks", "4,4,4", "--standard", keys)
                        .out())
                .contains(said);
    }

    @Test
    void neverOverwrites() throws IOException {
        Cli.run("init", directory, "--racks", "1");
        String secrets = Files.readString(directory.resolve("secrets.env"));
        Files.delete(directory.resolve("cluster.yaml"));

        Cli again = Cli.run("init", directory, "--racks", "2");

        assertThat(again.status()).isEqualTo(1);
        assertThat(again.err()).contains("secrets.env exists");
        assertThat(directory.resolve("secrets.env")).hasContent(secrets);
        assertThat(directory.resolve("cluster.yaml")).doesNotExist();
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            --port 9000                             | 2 | either --rack
            --racks 3 --rack a=one                  | 2 | either --rack
            --racks 3,0                             | 2 | from 1 to 100
            --rack a=one,,two                       | 2 | is no rack
            --rack a=http://one                     | 1 | not a host name
            --racks 3 --port 65530                  | 1 | 65532
            --racks 2,2 --standard data=6,parity=3  | 1 | needs 9 nodes
            --racks 2,2 --standard data=2,partiy=1  | 1 | parity
            """)
    void explainsBadOptionsAndLeavesNoFile(String options, int status, String said) {
        Cli run = Cli.run(Stream.concat(Stream.of("init", directory), Stream.of(options.split(" ", -1)))
                .toArray());

        assertThat(run.status()).isEqualTo(status);
        assertThat(run.err()).contains(said).doesNotContain("\tat ", ".new");
        assertThat(directory).isEmptyDirectory();
    }
}
