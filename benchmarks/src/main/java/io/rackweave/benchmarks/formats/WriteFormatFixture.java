package io.rackweave.benchmarks.formats;

import io.rackweave.testing.formats.FormatFixture;
import java.io.IOException;
import java.nio.file.Path;

/** Writes a format fixture with this build, to the file that is named. */
public final class WriteFormatFixture {
    private WriteFormatFixture() {}

    public static void main(String[] arguments) throws IOException, InterruptedException {
        if (arguments.length != 1) {
            throw new IllegalArgumentException("Name the zip file to write.");
        }
        FormatFixture.write(Path.of(arguments[0]));
    }
}
