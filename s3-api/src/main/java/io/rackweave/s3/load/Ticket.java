package io.rackweave.s3.load;

import java.util.concurrent.CountDownLatch;

/** One request's place in a {@link FairQueue}. Whoever guards the queue guards this too. */
final class Ticket {
    /** A client that moves less than this between two looks costs the node next to nothing. */
    private static final long SLOW_CLIENT_BYTES = 16 << 10;

    private static final long LONG_TRANSFER_BYTES = 1 << 20;

    enum State {
        WAITING,
        /** Admitted, and counted against the limit. */
        RUNNING,
        /** Admitted, but not counted, because its client is slow or idle, or it is one of a few long transfers. */
        UNCOUNTED,
        ENDED
    }

    final Flow flow;
    /** Wakes a request that has waited. */
    final CountDownLatch turn = new CountDownLatch(1);

    State state = State.WAITING;
    /** Whether it holds one of the places above the limit. */
    boolean inReserve;

    private final Transfer transfer;
    private long bytesAtLastLook = -SLOW_CLIENT_BYTES;

    Ticket(Flow flow, Transfer transfer) {
        this.flow = flow;
        this.transfer = transfer;
    }

    boolean isAdmitted() {
        return state == State.RUNNING || state == State.UNCOUNTED;
    }

    boolean isLongTransfer() {
        return bytesAtLastLook >= LONG_TRANSFER_BYTES;
    }

    /** Never true at the first look, which may come just after the request has started. */
    boolean stalledSinceLastLook() {
        long bytes = transfer.bytesReceived() + transfer.bytesSent();
        boolean slow = bytes - bytesAtLastLook < SLOW_CLIENT_BYTES;
        bytesAtLastLook = bytes;
        return slow && transfer.awaitsClient();
    }
}
