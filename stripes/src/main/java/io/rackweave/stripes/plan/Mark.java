package io.rackweave.stripes.plan;

/** A number that only rises, and that threads can wait on. */
final class Mark {
    private long value;

    Mark(long value) {
        this.value = value;
    }

    synchronized long get() {
        return value;
    }

    synchronized void raiseTo(long higher) {
        if (higher > value) {
            value = higher;
            notifyAll();
        }
    }

    synchronized void await(long wanted) throws InterruptedException {
        while (value < wanted) {
            wait();
        }
    }
}
