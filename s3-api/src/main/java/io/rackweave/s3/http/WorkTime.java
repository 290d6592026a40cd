package io.rackweave.s3.http;

/** The time that requests have spent at work, summed over them. One that waits for its client is not at work. */
final class WorkTime {

    private int atWork;
    private long countedUpTo;
    private long nanos;

    synchronized void begin() {
        count();
        atWork++;
    }

    synchronized void end() {
        count();
        atWork--;
    }

    synchronized long nanos() {
        count();
        return nanos;
    }

    private void count() {
        long now = System.nanoTime();
        nanos += atWork * (now - countedUpTo);
        countedUpTo = now;
    }
}
