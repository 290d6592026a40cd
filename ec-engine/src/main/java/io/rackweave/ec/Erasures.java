package io.rackweave.ec;

import java.util.BitSet;
import java.util.List;
import java.util.stream.IntStream;

/** How many failures a code survives, found by asking its generator matrix. */
public final class Erasures {
    /** The sets of failures grow exponentially, and this covers every one for a stripe of 12 chunks. */
    private static final int MOST_SETS_TRIED = 5000;

    private final Code code;
    private final List<BitSet> places;
    private final int[] data;
    private int setsLeft = MOST_SETS_TRIED;

    private Erasures(Code code, List<BitSet> places) {
        this.code = code;
        this.places = places;
        this.data = IntStream.range(0, code.dataChunks()).toArray();
    }

    /**
     * The largest number of places of which any may fail, or -1 if the data is lost already. For a wide code the answer
     * may be too low, but never too high.
     *
     * @param places the chunks that each node, or each rack, still holds; no chunk is in two
     * @param known a number that is survived for certain, or -1
     */
    public static int survived(Code code, List<BitSet> places, int known) {
        var all = new BitSet();
        places.forEach(all::or);
        var search = new Erasures(code, places);
        int survived = known;
        while (survived < places.size() && search.survivesAny(survived + 1, 0, all)) {
            survived++;
        }
        return survived;
    }

    private boolean survivesAny(int failures, int firstPlace, BitSet left) {
        if (failures == 0) {
            return setsLeft-- > 0 && code.solve(left.stream().toArray(), data).isPresent();
        }
        for (int place = firstPlace; place + failures <= places.size(); place++) {
            var fewer = (BitSet) left.clone();
            fewer.andNot(places.get(place));
            if (!survivesAny(failures - 1, place + 1, fewer)) {
                return false;
            }
        }
        return true;
    }
}
