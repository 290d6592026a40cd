package io.rackweave.transport;

/** Time that passes only by sleeping. */
class FakeTicker implements Ticker {
    private long now;

    @Override
    public long nanos() {
        return now;
    }

    @Override
    public void sleep(long nanos) throws InterruptedException {
        if (Thread.interrupted()) throw new InterruptedException();
        now += nanos;
    }

    double seconds() {
        return (double) now / 1e9;
    }
}
