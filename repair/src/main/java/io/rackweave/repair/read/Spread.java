package io.rackweave.repair.read;

import io.rackweave.stripes.read.ReadPlan;
import io.rackweave.stripes.read.ReadPlan.Fetch;
import io.rackweave.stripes.read.Source;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.stream.IntStream;

/** Spreads a run over more than k chunks, so that every slice comes from k of them and the last finishes soonest. */
final class Spread {
    private static final int MAX_SLICES = 128;

    private Spread() {}

    /** There must be at least k sources, of different chunks. */
    static List<Fetch> over(List<Source> sources, int k, int bytes) {
        int sliceBytes = Math.ceilDiv(bytes, MAX_SLICES * ReadPlan.GRAIN_BYTES) * ReadPlan.GRAIN_BYTES;
        int slices = Math.ceilDiv(bytes, sliceBytes);
        int[] shares = shares(sources, k, slices, sliceBytes);
        // Laid end to end around a circle of one run, the shares cover it k times. None is longer than the circle, so
        // none meets itself. The whole ones go first, to stay in one piece.
        List<Integer> largestFirst = IntStream.range(0, shares.length)
                .filter(i -> shares[i] > 0)
                .boxed()
                .sorted(Comparator.comparingInt(i -> -shares[i]))
                .toList();
        List<Fetch> fetches = new ArrayList<>();
        int start = 0;
        for (int i : largestFirst) {
            int end = start + shares[i];
            fetches.add(new Fetch(sources.get(i), start * sliceBytes, Math.min(bytes, end * sliceBytes)));
            if (end > slices) {
                fetches.add(new Fetch(sources.get(i), 0, (end - slices) * sliceBytes));
            }
            start = end % slices;
        }
        return fetches;
    }

    /**
     * Gives every source the whole run, then takes each surplus slice from whichever would finish last. That is exact:
     * any better answer must take that slice from that source too.
     */
    private static int[] shares(List<Source> sources, int k, int slices, int sliceBytes) {
        int[] shares = new int[sources.size()];
        double[] finish = new double[shares.length];
        Arrays.fill(shares, slices);
        Arrays.setAll(finish, i -> sources.get(i).estimate().nanosFor((long) slices * sliceBytes));
        for (int surplus = (shares.length - k) * slices; surplus > 0; surplus--) {
            int last = 0;
            for (int i = 1; i < finish.length; i++) {
                last = finish[i] > finish[last] ? i : last;
            }
            shares[last]--;
            finish[last] =
                    shares[last] == 0 ? -1 : sources.get(last).estimate().nanosFor((long) shares[last] * sliceBytes);
        }
        return shares;
    }
}
