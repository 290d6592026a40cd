package io.rackweave.metadata.raft;

import com.google.protobuf.ByteString;
import io.rackweave.metadata.raft.proto.Failures;
import io.rackweave.metadata.raft.proto.LogBatch;
import java.io.IOException;
import java.util.List;
import java.util.Optional;
import org.apache.ratis.proto.RaftProtos.LogEntryProto;
import org.apache.ratis.protocol.Message;
import org.apache.ratis.thirdparty.com.google.protobuf.UnsafeByteOperations;

/** The format of a log entry's data: a batch of commands with the leader's time. */
final class LogEntries {
    /** The newest that this release can apply. */
    private static final int VERSION = 3;

    private LogEntries() {}

    /** The outcome of a command that is not fit for the log. */
    static Optional<Outcome> reject(ByteString command, StateLogic logic) {
        try {
            logic.check(command);
            return Optional.empty();
        } catch (RuntimeException e) {
            return Optional.of(new Outcome.Threw(e.toString()));
        }
    }

    /** In the oldest format that has all of the commands. */
    static Message encode(List<ByteString> commands, StateLogic logic, long nowMillis, Failures earlier) {
        byte[] data = LogBatch.newBuilder()
                .setVersion(commands.stream().mapToInt(logic::formatOf).max().orElse(1))
                .setNowMillis(nowMillis)
                .addAllCommands(commands)
                .setEarlier(earlier)
                .build()
                .toByteArray();
        return Message.valueOf(UnsafeByteOperations.unsafeWrap(data));
    }

    /** @throws UnknownCommandException if the entry is for a later release */
    static LogBatch decode(LogEntryProto entry) throws IOException {
        LogBatch batch =
                LogBatch.parseFrom(entry.getStateMachineLogEntry().getLogData().toByteArray());
        if (batch.getVersion() > VERSION) {
            throw new UnknownCommandException("log entry %d has format version %d, and this release reads up to %d"
                    .formatted(entry.getIndex(), batch.getVersion(), VERSION));
        }
        return batch;
    }

    /**
     * The first failure in an entry that may be this replica's alone.
     *
     * @throws UnknownCommandException if the entry is for a later release
     */
    static Optional<String> doubtfulError(long index, LogBatch batch, List<Outcome> outcomes, StateLogic logic) {
        Optional<String> first = Optional.empty();
        for (int position = 0; position < outcomes.size(); position++) {
            if (outcomes.get(position) instanceof Outcome.Threw threw) {
                if (reject(batch.getCommands(position), logic).isEmpty()) {
                    first = first.or(() -> Optional.of(threw.error()));
                } else if (batch.hasEarlier()) {
                    // Its leader checked the command, and so knew it. An older leader logged anything, and what this
                    // release does not know, no older one does.
                    throw new UnknownCommandException("log entry " + index + " has a command that this release does"
                            + " not know (" + threw.error() + ")");
                }
            }
        }
        return first;
    }
}
