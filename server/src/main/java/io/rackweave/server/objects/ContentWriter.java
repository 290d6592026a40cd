package io.rackweave.server.objects;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufAllocator;
import io.rackweave.config.ClusterConfig;
import io.rackweave.config.StorageClass;
import io.rackweave.log.slots.SlotWriter;
import io.rackweave.metadata.Catalog;
import io.rackweave.metadata.Lease;
import io.rackweave.metadata.proto.Command;
import io.rackweave.metadata.proto.Located;
import io.rackweave.metadata.proto.NewContent;
import io.rackweave.metadata.proto.Published;
import io.rackweave.metadata.proto.RegisterStripe;
import io.rackweave.metadata.proto.Stripe;
import io.rackweave.s3.store.Bucket;
import io.rackweave.s3.store.ContentKey;
import io.rackweave.s3.store.NewObject;
import io.rackweave.s3.store.ObjectHandle;
import io.rackweave.s3.store.Payload;
import io.rackweave.s3.store.StoreException;
import io.rackweave.stripes.ByteFeed;
import io.rackweave.stripes.StripeWriter;
import io.rackweave.transport.Purpose;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** Makes a payload durable, and has the catalog publish it with one command. */
public record ContentWriter(
        LiveConfig liveConfig,
        Catalog catalog,
        StripeWriter stripes,
        SlotWriter slots,
        ByteBufAllocator allocator,
        Ciphers ciphers) {
    /** Builds the command that publishes a content. It is called once the payload has been verified. */
    @FunctionalInterface
    interface Publication {
        Command.Builder of(NewContent content) throws IOException;
    }

    /** The attribute of a bucket that names the class of objects that name none. */
    public static final String DEFAULT_CLASS = "storage-class";

    /** For classes that never change. */
    public ContentWriter(
            ClusterConfig config,
            Catalog catalog,
            StripeWriter stripes,
            SlotWriter slots,
            ByteBufAllocator allocator,
            Ciphers ciphers) {
        this(() -> config, catalog, stripes, slots, allocator, ciphers);
    }

    public ClusterConfig config() {
        return StoreFailures.translated(liveConfig::recent);
    }

    /** The class that a new object names, or else its bucket's. */
    StorageClass storageClass(Bucket bucket, NewObject object) {
        String named = object.storageClass();
        return storageClass(
                named != null ? named : bucket.attributes().getOrDefault(DEFAULT_CLASS, StorageClass.STANDARD));
    }

    StorageClass storageClass(String name) {
        return config().storageClass(name)
                .or(() -> StoreFailures.translated(liveConfig::latest).storageClass(name))
                .orElseThrow(() -> new StoreException(
                        StoreException.Reason.UNKNOWN_STORAGE_CLASS,
                        "the storage classes are " + config().storageClasses().keySet()));
    }

    /** {@code replaced} is the object that the write is expected to replace, whose slot it may take over. */
    Published write(
            StorageClass storageClass, Payload payload, @Nullable ObjectHandle replaced, Publication publication)
            throws IOException {
        return write(storageClass, payload, replaced, Purpose.APPEND, publication);
    }

    /** Writes a copy of sound bytes, of at most one stripe. It can as well be made later, so it is never narrow. */
    void rewrite(StorageClass storageClass, Payload payload, Publication publication) throws IOException {
        write(storageClass, payload, null, Purpose.REWRITE, content -> {
            requireWide(content.hasWrite() ? catalog.stripe(content.getWrite().getStripe()) : content.getStripe());
            return publication.of(content);
        });
    }

    static void requireWide(@Nullable Stripe stripe) throws IOException {
        if (stripe != null && stripe.getNarrow()) {
            throw new IOException("too few nodes took the bytes for class " + stripe.getStorageClass());
        }
    }

    private Published write(
            StorageClass storageClass,
            Payload payload,
            @Nullable ObjectHandle replaced,
            Purpose purpose,
            Publication publication)
            throws IOException {
        ContentKey key = payload.key();
        if (key != null) {
            EncryptedPayload stored = ciphers.encrypting(payload, key);
            return write(
                    storageClass, stored, replaced, purpose, content -> publication.of(stored.inPlaintext(content)));
        }
        return SlotWriter.takes(storageClass, payload.length())
                ? writeToSlot(storageClass, payload, replaced, purpose, publication)
                : writeToStripes(storageClass, payload, purpose, publication);
    }

    private Published writeToSlot(
            StorageClass storageClass,
            Payload payload,
            @Nullable ObjectHandle replaced,
            Purpose purpose,
            Publication publication)
            throws IOException {
        int length = (int) payload.length();
        ByteBuf bytes = allocator.directBuffer(length, length);
        try (var feed = new ByteFeed(payload::next, length)) {
            feed.copyTo(bytes, length);
            Located oldExtent = replaced instanceof OpenObject old ? old.found().getSoleExtent() : null;
            return slots.write(storageClass, bytes, oldExtent, purpose, (lease, write) -> {
                var content = NewContent.newBuilder()
                        .setId(write.getId())
                        .setSize(length)
                        .setWrite(write);
                return lease.submit(publication.of(content.build()), Published.parser());
            });
        } finally {
            bytes.release();
        }
    }

    private Published writeToStripes(
            StorageClass storageClass, Payload payload, Purpose purpose, Publication publication) throws IOException {
        try (Lease lease = catalog.lease();
                var feed = new ByteFeed(payload::next, payload.length())) {
            var content = NewContent.newBuilder().setId(lease.nextId());
            if (payload.length() == 0) {
                feed.requireEnd();
            }
            while (feed.remaining() > 0) {
                long offset = content.getSize();
                Stripe stripe = purpose == Purpose.REWRITE
                        ? stripes.writeAsOne(lease, storageClass, feed, purpose)
                        : stripes.write(lease, storageClass, feed);
                content.setSize(offset + stripe.getDataBytes());
                if (feed.remaining() == 0) {
                    content.setStripe(stripe);
                } else {
                    var register = RegisterStripe.newBuilder()
                            .setContent(content.getId())
                            .setOffset(offset)
                            .setStripe(stripe);
                    lease.submit(Command.newBuilder()
                            .setRegisterStripe(
                                    payload instanceof EncryptedPayload stored
                                            ? stored.inPlaintext(register)
                                            : register));
                }
            }
            return lease.submit(publication.of(content.build()), Published.parser());
        }
    }
}
