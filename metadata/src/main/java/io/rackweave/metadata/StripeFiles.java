package io.rackweave.metadata;

import io.rackweave.metadata.proto.Holder;
import io.rackweave.metadata.proto.Replacement;
import io.rackweave.metadata.proto.Stripe;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;

/** The chunk files that a stripe's record names. */
public final class StripeFiles {
    private StripeFiles() {}

    /** In chunk order. */
    public static List<Holder> holders(Stripe stripe) {
        List<Holder> holders = new ArrayList<>(stripe.getChunksCount());
        stripe.getChunksList().forEach(chunk -> holders.addAll(chunk.getHoldersList()));
        return Collections.unmodifiableList(holders);
    }

    /** In all its files together. */
    public static long storedBytes(Stripe stripe) {
        return stripe.getChunkBytes() * holders(stripe).size();
    }

    public static List<Long> files(Stripe stripe) {
        return holders(stripe).stream().map(Holder::getFile).toList();
    }

    /** A change that takes effect only while the stripe is as it was read. */
    public static Replacement replacement(Stripe read, Stripe next) {
        return Replacement.newBuilder()
                .setExpectedEpoch(read.getEpoch())
                .addAllExpectedFiles(files(read))
                .setStripe(next)
                .build();
    }
}
