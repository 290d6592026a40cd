package io.rackweave.fuzz;

import java.io.IOException;

/** What {@code scripts/fuzz} points Jazzer at, which finds these methods by their names. */
public final class JazzerEntry {
    private static FuzzTarget target;

    private JazzerEntry() {}

    public static void fuzzerInitialize(String[] arguments) throws IOException {
        target = new FuzzTarget(arguments[0]);
    }

    public static void fuzzerTestOneInput(byte[] input) throws IOException {
        target.accepts(input);
    }
}
