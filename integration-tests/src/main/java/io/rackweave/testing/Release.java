package io.rackweave.testing;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;

/** An unpacked release archive, whose own launcher and jars a {@link NodeProcess} can run. */
public record Release(Path launcher) {
    public static Release unpack(Path archive, Path directory) throws IOException {
        if (!Files.isRegularFile(archive)) {
            throw new IOException("There is no archive " + archive + ". scripts/build-release makes that of a commit.");
        }
        Files.createDirectories(directory);
        Command.run("tar", "-xzf", archive.toString(), "-C", directory.toString(), "--strip-components=1");
        Path launcher = directory.resolve("bin/rackweave");
        if (!Files.isExecutable(launcher)) throw new IOException(archive + " is no release: it has no bin/rackweave.");
        return new Release(launcher);
    }
}
