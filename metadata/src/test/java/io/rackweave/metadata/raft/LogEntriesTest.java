package io.rackweave.metadata.raft;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.protobuf.ByteString;
import io.rackweave.metadata.raft.proto.Failures;
import io.rackweave.metadata.raft.proto.LogBatch;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.junit.jupiter.api.Test;

class LogEntriesTest {
    private static Optional<String> doubtfulError(LogBatch.Builder batch, String... failedScripts) {
        List<Outcome> outcomes = new ArrayList<>();
        for (String script : failedScripts) {
            batch.addCommands(ByteString.copyFromUtf8(script));
            outcomes.add(new Outcome.Threw(script));
        }
        return LogEntries.doubtfulError(1, batch.build(), outcomes, new ScriptLogic());
    }

    @Test
    void anUnknownCommandHaltsAReplicaOnlyIfItsLeaderCheckedIt() {
        assertThat(doubtfulError(LogBatch.newBuilder(), "novel")).isEmpty();
        assertThat(doubtfulError(LogBatch.newBuilder(), "novel", "require k")).contains("require k");
        assertThatThrownBy(
                        () -> doubtfulError(LogBatch.newBuilder().setEarlier(Failures.getDefaultInstance()), "novel"))
                .isInstanceOf(UnknownCommandException.class);
    }
}
