package io.rackweave.server.cli.admin;

import static io.rackweave.server.cli.admin.AdminApi.with;

import com.fasterxml.jackson.databind.JsonNode;
import io.rackweave.config.StorageClass;
import io.rackweave.server.cli.Text;
import java.io.IOException;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.Callable;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParentCommand;

/** {@code rackweave admin locate}. */
@Command(name = "locate", description = "Show where an object's chunks lie.")
final class LocateCommand implements Callable<Integer> {
    @ParentCommand
    private @Nullable AdminCommand parent;

    @Mixin
    private ObjectName object = new ObjectName();

    @Option(names = "--offset", paramLabel = "BYTES", description = "Start this far into the object.")
    private @Nullable String offset;

    @Option(names = "--length", paramLabel = "BYTES", description = "Show only this much of it.")
    private @Nullable String length;

    @Override
    public Integer call() throws IOException, InterruptedException {
        AdminCommand admin = Objects.requireNonNull(parent);
        String path = object.in(with("locate", "bucket", object.bucket));
        return admin.print(
                admin.api().get(with(with(path, "offset", offset), "length", length)), LocateCommand::location);
    }

    private static String location(JsonNode location) {
        return Text.table(
                List.of("OFFSET", "LENGTH", "STRIPE", "CODE", "NODES, DATA FIRST"),
                location.path("stripes")
                        .valueStream()
                        .map(stripe -> List.of(
                                stripe.path("offset").asText(),
                                Text.size(stripe.path("length")),
                                stripe.path("id").asText(),
                                code(stripe),
                                stripe.path("chunks")
                                        .valueStream()
                                        .map(chunk -> Text.joined(chunk.path("nodes"), "+"))
                                        .collect(Collectors.joining(" ")))));
    }

    private static String code(JsonNode stripe) {
        return StorageClass.code(
                        stripe.path("data").asInt(),
                        stripe.path("parity").asInt(),
                        stripe.at("/chunks/0/nodes").size(),
                        stripe.path("localParity").asInt())
                + (stripe.path("narrow").asBoolean() ? " narrow" : "")
                + (stripe.path("packed").asBoolean() ? " packed" : "");
    }
}
