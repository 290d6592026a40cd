package io.rackweave.metadata.raft;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.time.Duration;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

@Timeout(60)
class FollowerRestTest {
    @Test
    void onlyTheLastEntryIsFollowedByARestWhichCanBeCutShort() throws InterruptedException {
        var rest = new FollowerRest(Duration.ofDays(1));
        rest.takeWhen(index -> index == 2);
        rest.cutShort();
        rest.afterApplying(1);
        Thread applier = Thread.ofPlatform().daemon().start(() -> rest.afterApplying(2));
        await().until(() -> applier.getState() == Thread.State.TIMED_WAITING);
        rest.cutShort();
        assertThat(applier.join(TestCluster.PATIENCE)).isTrue();
    }
}
