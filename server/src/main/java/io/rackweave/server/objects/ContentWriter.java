package io.rackweave.server.objects;

import io.rackweave.config.ClusterConfig;
import io.rackweave.config.StorageClass;
import io.rackweave.metadata.Catalog;
import io.rackweave.metadata.Lease;
import io.rackweave.metadata.proto.Command;
import io.rackweave.metadata.proto.NewContent;
import io.rackweave.metadata.proto.Published;
import io.rackweave.metadata.proto.RegisterStripe;
import io.rackweave.metadata.proto.Stripe;
import io.rackweave.s3.store.Payload;
import io.rackweave.s3.store.StoreException;
import io.rackweave.stripes.ByteFeed;
import io.rackweave.stripes.StripeWriter;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** Makes a payload durable, and has the catalog publish it with one command. */
public record ContentWriter(ClusterConfig config, Catalog catalog, StripeWriter stripes) {
    /** Builds the command that publishes a content. It is called once the payload has been verified. */
    @FunctionalInterface
    interface Publication {
        Command.Builder of(NewContent content);
    }

    /** Null is the default class. */
    StorageClass storageClass(@Nullable String name) {
        return config.storageClass(name == null ? StorageClass.STANDARD : name)
                .orElseThrow(() -> new StoreException(
                        StoreException.Reason.UNKNOWN_STORAGE_CLASS,
                        "the storage classes are " + config.storageClasses().keySet()));
    }

    Published write(StorageClass storageClass, Payload payload, Publication publication) throws IOException {
        try (Lease lease = catalog.lease();
                var feed = new ByteFeed(payload::next, payload.length())) {
            var content = NewContent.newBuilder().setId(lease.nextId()).setSize(payload.length());
            if (payload.length() == 0) {
                feed.requireEnd();
            }
            while (feed.remaining() > 0) {
                long offset = payload.length() - feed.remaining();
                Stripe stripe = stripes.write(lease, storageClass, feed);
                if (feed.remaining() == 0) {
                    content.setStripe(stripe);
                } else {
                    lease.submit(Command.newBuilder()
                            .setRegisterStripe(RegisterStripe.newBuilder()
                                    .setContent(content.getId())
                                    .setOffset(offset)
                                    .setStripe(stripe)));
                }
            }
            return lease.submit(publication.of(content.build()), Published.parser());
        }
    }
}
