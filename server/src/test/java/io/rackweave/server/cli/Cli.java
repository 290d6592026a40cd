package io.rackweave.server.cli;

import static org.assertj.core.api.Assertions.assertThatCode;

import io.rackweave.server.Main;
import io.rackweave.server.node.Machine;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import picocli.CommandLine;

/** How one run of the program in this JVM ended. */
record Cli(int status, String out, String err) {
    private static final Pattern COMMAND_LINE =
            Pattern.compile("(?m)^ *(?:\\./|bin/)?rackweave (.*?)(?: 2?>| [#|&]|;|$)");

    static CommandLine program() {
        return Main.commandLine(Map.of(), Machine::real);
    }

    static Cli run(Object... arguments) {
        var out = new StringWriter();
        var err = new StringWriter();
        int status = program()
                .setOut(new PrintWriter(out))
                .setErr(new PrintWriter(err))
                .execute(Stream.of(arguments).map(Object::toString).toArray(String[]::new));
        return new Cli(status, out.toString(), err.toString());
    }

    /** Requires that each line which starts with the program parses, and returns how many there are. */
    static int parseCommandsIn(String text, CommandLine program) {
        List<String> lines = COMMAND_LINE
                .matcher(text.replace("\\\n", " "))
                .results()
                .map(found -> found.group(1).strip())
                .toList();
        for (String line : lines) {
            String[] words = line.replace("NEW-ID", "0-0-0-0-0")
                    .replaceAll("\\$\\(.*?\\)", "X")
                    .split(" +", -1);
            assertThatCode(() -> program.parseArgs(words)).as(line).doesNotThrowAnyException();
        }
        return lines.size();
    }
}
