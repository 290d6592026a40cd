package io.rackweave.metadata.raft;

import com.google.protobuf.ByteString;
import io.rackweave.metadata.raft.proto.LogBatch;
import java.io.IOException;
import java.util.List;
import org.apache.ratis.proto.RaftProtos.LogEntryProto;
import org.apache.ratis.protocol.Message;
import org.apache.ratis.thirdparty.com.google.protobuf.UnsafeByteOperations;

/** The format of a log entry's data: a batch of commands with the leader's time. */
final class LogEntries {
    /** The newest that this release can apply. */
    private static final int VERSION = 3;

    private LogEntries() {}

    /** In the oldest format that has all of the commands. */
    static Message encode(List<ByteString> commands, StateLogic logic, long nowMillis) {
        byte[] data = LogBatch.newBuilder()
                .setVersion(commands.stream().mapToInt(logic::formatOf).max().orElse(1))
                .setNowMillis(nowMillis)
                .addAllCommands(commands)
                .build()
                .toByteArray();
        return Message.valueOf(UnsafeByteOperations.unsafeWrap(data));
    }

    static LogBatch decode(LogEntryProto entry) throws IOException {
        LogBatch batch =
                LogBatch.parseFrom(entry.getStateMachineLogEntry().getLogData().toByteArray());
        if (batch.getVersion() > VERSION) {
            throw new IOException("log entry %d has format version %d, and this release reads up to %d"
                    .formatted(entry.getIndex(), batch.getVersion(), VERSION));
        }
        return batch;
    }
}
