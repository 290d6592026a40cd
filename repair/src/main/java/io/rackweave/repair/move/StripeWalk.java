package io.rackweave.repair.move;

import io.rackweave.metadata.proto.FindStripes;
import io.rackweave.metadata.proto.Stripe;
import io.rackweave.repair.recovery.StripeIndex;
import java.io.IOException;
import java.util.List;
import java.util.function.Consumer;

/** Goes through a set of stripes, as often as it is asked. */
@FunctionalInterface
interface StripeWalk {
    /** Hears of one page, and says whether to go on. */
    @FunctionalInterface
    interface Visitor {
        boolean visit(List<Stripe> page) throws IOException;
    }

    /** False if the visitor stopped it. */
    boolean run(Visitor visitor) throws IOException;

    default void forEach(Consumer<List<Stripe>> action) throws IOException {
        run(page -> {
            action.accept(page);
            return true;
        });
    }

    static StripeWalk of(StripeIndex index, FindStripes search) {
        return visitor -> index.allPages(0, search, page -> visitor.visit(page.stripes()));
    }
}
