package io.rackweave.repair.planner;

import io.rackweave.ec.Code;
import io.rackweave.metadata.proto.Stripe;
import io.rackweave.stripes.plan.Output;
import java.util.List;

/** What to rebuild of one stripe and where, and the copies that may help. */
public record Repair(Stripe stripe, Code code, List<Copy> survivors, List<Output> outputs) {
    public int[] wanted() {
        int[] wanted = new int[outputs.size()];
        for (int index = 0; index < wanted.length; index++) {
            wanted[index] = outputs.get(index).chunk();
        }
        return wanted;
    }

    long bytes() {
        return stripe.getChunkBytes() * outputs.size();
    }
}
