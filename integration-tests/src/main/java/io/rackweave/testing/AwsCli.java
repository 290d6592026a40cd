package io.rackweave.testing;

import java.net.URI;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/** The real {@code aws} command at its default settings, cut off from the user's own profiles. */
public record AwsCli(URI endpoint, Secrets secrets) {
    public static boolean isInstalled() {
        return Command.exists("aws");
    }

    public Command.Result run(String... arguments) {
        List<String> command = new ArrayList<>(List.of("aws", "--endpoint-url", endpoint.toString()));
        command.addAll(List.of(arguments));
        ProcessBuilder builder = new ProcessBuilder(command);
        builder.environment().keySet().removeIf(name -> name.startsWith("AWS_"));
        builder.environment()
                .putAll(Map.of(
                        "AWS_ACCESS_KEY_ID", secrets.accessKey(),
                        "AWS_SECRET_ACCESS_KEY", secrets.secretKey(),
                        "AWS_DEFAULT_REGION", "us-east-1",
                        "AWS_CONFIG_FILE", "/dev/null",
                        "AWS_SHARED_CREDENTIALS_FILE", "/dev/null",
                        "AWS_EC2_METADATA_DISABLED", "true",
                        "no_proxy", endpoint.getHost()));
        return Command.run(builder, "", Duration.ofMinutes(10));
    }

    /** {@code aws s3 sync}, which must succeed. Each side is a path or an {@code s3://} address. */
    public void sync(String from, String to) {
        run("s3", "sync", "--only-show-errors", "--no-follow-symlinks", from, to)
                .orThrow();
    }
}
