package io.rackweave.metadata.raft;

import static org.assertj.core.api.Assertions.assertThat;

import io.rackweave.config.NodeId;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicBoolean;
import org.junit.jupiter.api.Test;

class RatisThreadsTest {
    @Test
    void aThreadsFailureIsReportedUnlessItsServerIsStopping() throws InterruptedException {
        var stopping = new AtomicBoolean();
        List<Throwable> reported = new CopyOnWriteArrayList<>();
        var threads = new RatisThreads(new VoterId(new NodeId("a1"), "0"), stopping::get, reported::add);
        // Ratis makes a group of its own under the one that it is given.
        var division = new ThreadGroup(threads, "division");

        failIn(division, "running");
        stopping.set(true);
        failIn(division, "stopping");

        assertThat(reported).extracting(Throwable::getMessage).containsExactly("running");
    }

    private static void failIn(ThreadGroup group, String message) throws InterruptedException {
        Runnable failing = () -> {
            throw new IllegalStateException(message);
        };
        Thread.ofPlatform().group(group).start(failing).join();
    }
}
