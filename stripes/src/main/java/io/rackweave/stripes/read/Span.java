package io.rackweave.stripes.read;

/** A range of one chunk. */
record Span(int chunk, long from, long to) {
    int bytes() {
        return (int) (to - from);
    }

    boolean covers(long start, long end) {
        return from <= start && end <= to;
    }
}
