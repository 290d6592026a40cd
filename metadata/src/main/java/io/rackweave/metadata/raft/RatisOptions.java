package io.rackweave.metadata.raft;

import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.TimeUnit;
import org.apache.ratis.RaftConfigKeys;
import org.apache.ratis.conf.RaftProperties;
import org.apache.ratis.server.RaftServerConfigKeys;
import org.apache.ratis.util.SizeInBytes;
import org.apache.ratis.util.TimeDuration;

/** Ratis's settings, where its defaults do not suit a small heap or a shared machine. */
final class RatisOptions {
    static final int MAX_COMMAND_BYTES = 3 << 20;

    /** The largest command, with room for the framing of an entry and for its record of failures. */
    static final int MAX_RECORD_BYTES = MAX_COMMAND_BYTES + 4096;

    private RatisOptions() {}

    static RaftProperties of(RaftSettings settings, Path logs) {
        var properties = new RaftProperties();
        RaftConfigKeys.Rpc.setType(properties, new TransportRpcType());
        RaftServerConfigKeys.setStorageDir(properties, List.of(logs.toFile()));
        timing(properties, settings.electionTimeout().toMillis());
        log(properties, settings.checkpointEntries());
        // Followers then hear that an entry is committed only once the leader has applied it. Otherwise a voter poll
        // could return a value, and the leader afterwards the one before.
        RaftServerConfigKeys.Read.ReadIndex.setType(properties, RaftServerConfigKeys.Read.ReadIndex.Type.APPLIED_INDEX);
        // The catalog recognises a resent command, so Ratis need not remember replies.
        RaftServerConfigKeys.RetryCache.setExpiryTime(properties, millis(1000));
        return properties;
    }

    private static void timing(RaftProperties properties, long electionMillis) {
        RaftServerConfigKeys.Rpc.setTimeoutMin(properties, millis(electionMillis));
        RaftServerConfigKeys.Rpc.setTimeoutMax(properties, millis(electionMillis * 5 / 3));
        RaftServerConfigKeys.Rpc.setSleepTime(properties, millis(electionMillis / 4));
        RaftServerConfigKeys.LeaderElection.setPreVote(properties, true);
        // A leader that lost its majority may have the only log that can win, so it must soon stand again.
        RaftServerConfigKeys.LeaderElection.setLeaderStepDownWaitTime(properties, millis(electionMillis * 2));
        RaftServerConfigKeys.setSleepDeviationThreshold(properties, millis(1000));
        // By default a process that was frozen for a minute shuts its Raft server down.
        RaftServerConfigKeys.setCloseThreshold(properties, TimeDuration.valueOf(3650, TimeUnit.DAYS));
        RaftServerConfigKeys.setStagingTimeout(properties, millis(electionMillis * 10));
        RaftServerConfigKeys.setStagingCatchupGap(properties, 100);
    }

    private static void log(RaftProperties properties, int checkpointEntries) {
        RaftServerConfigKeys.Log.setUnsafeFlushEnabled(properties, false);
        RaftServerConfigKeys.Log.setAsyncFlushEnabled(properties, false);
        // Otherwise each commit is followed by an entry that records it.
        RaftServerConfigKeys.Log.setLogMetadataEnabled(properties, false);
        // InboundRpc admits one append at a time, so they need no thread to order them.
        RaftServerConfigKeys.Log.setAppendEntriesComposeEnabled(properties, false);
        RaftServerConfigKeys.Log.setSegmentSizeMax(properties, SizeInBytes.valueOf("2MB"));
        RaftServerConfigKeys.Log.setSegmentCacheNumMax(properties, 1);
        RaftServerConfigKeys.Log.setSegmentCacheSizeMax(properties, SizeInBytes.valueOf("6MB"));
        RaftServerConfigKeys.Log.setPreallocatedSize(properties, SizeInBytes.valueOf("256KB"));
        RaftServerConfigKeys.Log.setWriteBufferSize(properties, SizeInBytes.valueOf(MAX_RECORD_BYTES + 8));
        RaftServerConfigKeys.Log.Appender.setBufferByteLimit(properties, SizeInBytes.valueOf(MAX_RECORD_BYTES));
        RaftServerConfigKeys.Log.Appender.setSnapshotChunkSizeMax(properties, SizeInBytes.valueOf("512KB"));
        // A dead voter must not pin the log. One that is a little behind still needs no snapshot.
        RaftServerConfigKeys.Log.setPurgeUptoSnapshotIndex(properties, true);
        RaftServerConfigKeys.Log.setPurgePreservationLogNum(properties, checkpointEntries / 10);
        RaftServerConfigKeys.Log.setPurgeGap(properties, 1);
    }

    private static TimeDuration millis(long value) {
        return TimeDuration.valueOf(value, TimeUnit.MILLISECONDS);
    }
}
