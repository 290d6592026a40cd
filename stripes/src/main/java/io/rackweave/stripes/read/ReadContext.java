package io.rackweave.stripes.read;

import io.rackweave.metadata.proto.CodeSpec;
import io.rackweave.metadata.proto.Stripe;
import io.rackweave.stripes.BufferBudget;
import java.util.function.Function;

/** What all of a node's reads share. */
record ReadContext(
        ReadPlanner planner,
        PeerCosts costs,
        ClusterView view,
        BufferBudget budget,
        Allowance allowance,
        RebuildTimes rebuildTimes,
        Function<CodeSpec, Assembler> assemblers) {
    Assembler assembler(Stripe stripe) {
        return assemblers.apply(stripe.getCode());
    }
}
