package io.rackweave.transport;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

class OutboxTest {
    private final Outbox outbox = new Outbox(1 << 20);

    private void offer(Frame.Type type, long id) {
        outbox.offer(Frame.signal(type, Purpose.READ, id, 0));
    }

    private List<String> drain() {
        List<String> order = new ArrayList<>();
        for (Frame frame = outbox.poll(); frame != null; frame = outbox.poll())
            order.add(frame.type() + " " + frame.id());
        return order;
    }

    @Test
    void exchangesTakeTurnsAndCreditGoesFirst() {
        offer(Frame.Type.DATA, 1);
        offer(Frame.Type.DATA, 1);
        offer(Frame.Type.FINISH, 1);
        offer(Frame.Type.CALL, 2);
        offer(Frame.Type.CREDIT, 3);
        assertThat(drain()).containsExactly("CREDIT 3", "DATA 1", "CALL 2", "DATA 1", "FINISH 1");
    }

    @Test
    void withdrawingTellsWhetherTheOtherEndMustBeTold() {
        offer(Frame.Type.OPEN, 1);
        offer(Frame.Type.DATA, 1);
        offer(Frame.Type.DATA, 2);
        offer(Frame.Type.CALL, 3);
        assertThat(List.of(outbox.withdraw(1), outbox.withdraw(2), outbox.withdraw(4)))
                .containsExactly(true, false, false);
        assertThat(drain()).containsExactly("CALL 3");
    }
}
