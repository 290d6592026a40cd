package io.rackweave.server.objects;

import static org.assertj.core.api.Assertions.assertThat;

import io.rackweave.metadata.proto.Extent;
import io.rackweave.metadata.proto.Located;
import io.rackweave.metadata.proto.Stripe;
import java.util.List;
import org.junit.jupiter.api.Test;

class RewriterTest {
    private static Located piece(long stripe, long length) {
        return Located.newBuilder()
                .setExtent(Extent.newBuilder().setStripe(stripe).setLength(length))
                .setStripe(Stripe.newBuilder().setDataBytes(100))
                .build();
    }

    @Test
    void wasteIsJudgedFromAllExtentsAndCountsEachStripeOnce() {
        assertThat(Rewriter.isWasteful(130, List.of(piece(1, 30), piece(2, 100))))
                .isTrue();
        assertThat(Rewriter.isWasteful(140, List.of(piece(1, 20), piece(2, 100), piece(1, 20))))
                .isFalse();
        assertThat(Rewriter.isWasteful(200, List.of(piece(1, 30), piece(2, 100))))
                .isFalse();
    }
}
