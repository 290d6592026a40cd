package io.rackweave.metadata;

import io.rackweave.metadata.proto.Holder;
import io.rackweave.metadata.proto.Replacement;
import io.rackweave.metadata.proto.Stripe;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Iterator;
import java.util.List;

/** The chunk files that a stripe's record names. */
public final class StripeFiles {
    /** A replacement costs the catalog four rows for each of the stripe's files. */
    private static final int FILES_PER_COMMAND = 600;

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

    /** How many of the first replacements one command should carry, if it is to stay short. */
    public static int fitOneCommand(Iterator<Replacement> replacements) {
        int count = 0;
        for (int files = 0; replacements.hasNext() && files < FILES_PER_COMMAND; count++) {
            files += replacements.next().getExpectedFilesCount();
        }
        return count;
    }
}
