package io.rackweave.server.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import picocli.CommandLine;

/** What the help and the completion script say of the commands is so. */
class HelpTest {
    private final CommandLine program = Cli.program();

    private static Stream<CommandLine> all(CommandLine command) {
        return Stream.concat(
                Stream.of(command), command.getSubcommands().values().stream().flatMap(HelpTest::all));
    }

    @Test
    void everyCommandHasExamplesThatParse() {
        all(program).forEach(command -> {
            String help = command.getUsageMessage(CommandLine.Help.Ansi.OFF);
            assertThat(Cli.parseCommandsIn(help.substring(help.indexOf("Examples:")), program))
                    .as(help)
                    .isPositive();
        });
    }

    @Test
    void bashCompletesCommandsAndOptions(@TempDir Path directory) throws IOException {
        Path script = Files.writeString(
                directory.resolve("completion"), Cli.run("completion").out());

        assertThat(complete(script, "rackweave admin user ro")).isEqualTo("rotate");
        assertThat(complete(script, "rackweave admin drain --dr")).isEqualTo("--dry-run");
    }

    private static String complete(Path script, String line) throws IOException {
        String press =
                ". \"$0\"; COMP_LINE=$1; COMP_WORDS=($1); COMP_CWORD=$((${#COMP_WORDS[@]} - 1)); _complete_rackweave; echo \"${COMPREPLY[@]}\"";
        try (var output = new ProcessBuilder("bash", "-c", press, script.toString(), line)
                .start()
                .inputReader()) {
            return output.readLine();
        }
    }
}
