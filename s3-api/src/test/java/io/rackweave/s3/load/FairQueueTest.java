package io.rackweave.s3.load;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class FairQueueTest {
    private static final int LIMIT = 4;
    private static final int RESERVE = 3;

    private record Moved(boolean awaitsClient, long bytesReceived, long bytesSent) implements Transfer {}

    private final List<Ticket> woken = new ArrayList<>();
    private final FairQueue queue = new FairQueue(LIMIT, RESERVE, 160, woken::add);

    private Ticket offer(String user, String bucket, Transfer transfer) {
        var ticket = new Ticket(new Flow(user, bucket, "PutObject", false), transfer);
        assertThat(queue.offer(ticket)).isTrue();
        return ticket;
    }

    private Ticket offer(String user, String bucket) {
        return offer(user, bucket, new Moved(false, 0, 0));
    }

    private List<Ticket> offer(int count, String user, String bucket) {
        return IntStream.range(0, count).mapToObj(_ -> offer(user, bucket)).toList();
    }

    @Test
    void twoFloodsEndUpWithEqualShares() {
        var first = offer(20, "u", "first");
        var second = offer(20, "u", "second");
        assertThat(second).filteredOn(Ticket::isAdmitted).hasSize(LIMIT / 2);

        first.subList(0, 10).forEach(queue::remove);
        assertThat(first).filteredOn(Ticket::isAdmitted).hasSize(LIMIT / 2);
        assertThat(queue.running()).isEqualTo(LIMIT);
    }

    @Test
    void aUserWhoFloodsManyBucketsDoesNotKeepAnotherWaiting() {
        var flood =
                IntStream.range(0, 50).mapToObj(n -> offer("flood", "b" + n)).toList();
        assertThat(queue.running()).isEqualTo(LIMIT + RESERVE);
        var other = offer("other", "b");

        queue.remove(flood.get(LIMIT));
        assertThat(woken).containsExactly(other);
    }

    @Test
    void idleClientsOfOneFlowCannotTakeEveryRequestOfTheServer() {
        var idle = new Moved(true, 0, 0);
        while (queue.size() < 150) {
            offer("u", "b", idle);
            queue.recount(LIMIT);
        }

        assertThat(queue.offer(new Ticket(new Flow("u", "b", "PutObject", false), idle)))
                .isFalse();
        assertThat(offer("u", "other").isAdmitted()).isTrue();
    }

    @Test
    void onlySoManyLongTransfersGoUncounted() {
        var downloads = IntStream.range(0, 20)
                .mapToObj(_ -> offer("u", "b", new Moved(false, 0, 8 << 20)))
                .toList();
        queue.recount(LIMIT);
        queue.recount(LIMIT);

        assertThat(downloads).filteredOn(Ticket::isAdmitted).hasSize(LIMIT + RESERVE);
    }
}
