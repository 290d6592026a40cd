package io.rackweave.stripes.read;

import java.util.concurrent.atomic.AtomicLong;

/** Keeps optional hedges and probes to a hundredth of the bytes read, so they add little to an overload or a bill. */
final class Allowance {
    private static final int READ_BYTES_PER_SPARE_BYTE = 100;
    private static final long MOST_SAVED = 4L << 20;

    private final AtomicLong spareBytes = new AtomicLong();

    void earn(long readBytes) {
        if (spareBytes.get() < MOST_SAVED) {
            spareBytes.addAndGet(Math.ceilDiv(readBytes, READ_BYTES_PER_SPARE_BYTE));
        }
    }

    boolean covers(long bytes) {
        return spareBytes.get() >= bytes;
    }

    boolean spend(long bytes) {
        return spareBytes.getAndUpdate(spare -> spare >= bytes ? spare - bytes : spare) >= bytes;
    }
}
