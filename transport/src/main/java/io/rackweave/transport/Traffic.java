package io.rackweave.transport;

import java.util.Arrays;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.LongAdder;

/** Bytes sent to other nodes: whole frames with their headers, without what TLS and TCP add. */
public final class Traffic {
    /** Bytes sent for one purpose. */
    public record Sent(long crossRack, long inRack) {
        public Sent plus(Sent other) {
            return new Sent(crossRack + other.crossRack, inRack + other.inRack);
        }
    }

    private record Counters(LongAdder crossRack, LongAdder inRack) {}

    private final List<Counters> byPurpose = Arrays.stream(Purpose.values())
            .map(_ -> new Counters(new LongAdder(), new LongAdder()))
            .toList();

    void count(Purpose purpose, boolean crossRack, long bytes) {
        Counters counters = counters(purpose);
        (crossRack ? counters.crossRack() : counters.inRack()).add(bytes);
    }

    public Sent sent(Purpose purpose) {
        Counters counters = counters(purpose);
        return new Sent(counters.crossRack().sum(), counters.inRack().sum());
    }

    public Map<Purpose, Sent> snapshot() {
        Map<Purpose, Sent> all = new EnumMap<>(Purpose.class);
        for (Purpose purpose : Purpose.values()) all.put(purpose, sent(purpose));
        return all;
    }

    @SuppressWarnings("EnumOrdinal")
    private Counters counters(Purpose purpose) {
        return byPurpose.get(purpose.ordinal());
    }
}
