package io.rackweave.testing;

import java.io.File;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;

/** The source tree and the JDK that this code runs from. */
public final class Checkout {
    private Checkout() {}

    public static Path root() {
        return Path.of(
                Objects.requireNonNull(System.getProperty("rackweave.root"), "Set -Drackweave.root to the checkout"));
    }

    public static Path jdk() {
        return Path.of(System.getProperty("java.home"));
    }

    /** The command that runs {@code mainClass} on this JVM's class path, with the project's flags. */
    public static List<String> java(List<String> flags, String mainClass) {
        return java(flags, classPath(), mainClass);
    }

    static List<String> classPath() {
        return List.of(System.getProperty("java.class.path").split(File.pathSeparator, -1));
    }

    static List<String> java(List<String> flags, List<String> classPath, String mainClass) {
        List<String> command =
                new ArrayList<>(List.of(jdk().resolve("bin/java").toString(), "@" + root().resolve("jvm.options")));
        command.addAll(flags);
        command.addAll(List.of("-cp", String.join(File.pathSeparator, classPath), mainClass));
        return command;
    }
}
