package io.rackweave.config.layout;

import io.rackweave.config.StorageClass;
import io.rackweave.config.layout.HolderRule.Shape;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.random.RandomGenerator;

/** A random layout of one stripe that meets the {@link HolderRule}, with as few chunks on a node as it can. */
record StripeDraw(Shape shape, Layout layout) {
    private static final int LOADS_TRIED = 3;
    private static final int WEIGHT_STEPS = 1 << 16;

    /** Nodes are drawn in proportion to their weights; one without any, only where the rule needs it. */
    static Optional<StripeDraw> of(Site site, StorageClass storageClass, double[] weights, RandomGenerator random) {
        int chunks = storageClass.chunks();
        int[] repetitions = new int[chunks];
        Arrays.fill(repetitions, storageClass.repetition());
        double most = Math.max(Double.MIN_NORMAL, Arrays.stream(weights).max().orElse(0));
        int[] room = Arrays.stream(weights)
                .mapToInt(weight -> chunks + (int) (Math.max(0, weight) / most * WEIGHT_STEPS))
                .toArray();
        int least = site.leastLoad(chunks, storageClass.repetition()).orElse(chunks + 1);
        for (int load = least; load <= chunks && load < least + LOADS_TRIED; load++) {
            var shape = new Shape(chunks, storageClass.parity(), storageClass.repetition(), load);
            Optional<Layout> layout = new LayoutSearch(
                            (_, _, _) -> 0, new HolderRule(site, List.of(shape)), Effort.NONE, random)
                    .complete(Layout.vacant(repetitions), room);
            if (layout.isPresent()) return Optional.of(new StripeDraw(shape, layout.get()));
        }
        return Optional.empty();
    }
}
