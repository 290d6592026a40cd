package io.rackweave.metadata.raft;

import io.rackweave.config.NodeId;
import io.rackweave.metadata.proto.BackupCursor;
import io.rackweave.metadata.proto.BackupOrigin;
import io.rackweave.metadata.proto.BackupPage;
import io.rackweave.transport.Method;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.time.InstantSource;
import java.util.random.RandomGenerator;
import org.apache.ratis.server.protocol.TermIndex;
import org.jspecify.annotations.Nullable;

/** Serves a backup in pages, from a checkpoint of its own that outlasts a change of leader. One runs at a time. */
final class Backups implements AutoCloseable {
    static final Method<BackupCursor, BackupPage> PAGE =
            new Method<>("raft.backup", BackupCursor.parser(), BackupPage.parser());

    /** An abandoned checkpoint would keep files that the catalog has long replaced. */
    private static final Duration IDLE_LIMIT = Duration.ofMinutes(5);

    private record Open(long id, BackupOrigin origin, RocksState state) {}

    private final NodeId self;
    private final Member member;
    private final Path directory;
    private final InstantSource clock;
    private final RandomGenerator random;
    private @Nullable Open open;
    private long usedMillis;

    Backups(NodeId self, Member member, Path directory, InstantSource clock, RandomGenerator random)
            throws IOException {
        this.self = self;
        this.member = member;
        this.directory = directory;
        this.clock = clock;
        this.random = random;
        DurableFiles.deleteTree(directory);
    }

    synchronized BackupPage page(BackupCursor cursor) throws IOException {
        Open backup = cursor.getBackup() == 0 ? begin() : open;
        if (backup == null || (cursor.getBackup() != 0 && cursor.getBackup() != backup.id())) {
            throw new IOException("this backup has ended: it was idle, another began, or node " + self + " restarted");
        }
        usedMillis = clock.millis();
        var page = RowCopier.page(backup.state(), cursor.getFrom()).toBuilder().setOrigin(backup.origin());
        if (page.hasNext()) {
            page.getNextBuilder().setNode(self.value()).setBackup(backup.id());
        } else {
            close();
        }
        return page.build();
    }

    private Open begin() throws IOException {
        Replica replica = member.requireReplica();
        close();
        TermIndex last = replica.copyStateTo(directory);
        open = new Open(
                random.nextLong() | 1,
                BackupFile.origin(member.cluster().getId(), clock.millis(), last),
                new RocksState(directory, new RowCopier()));
        return open;
    }

    synchronized void closeIfIdle() throws IOException {
        if (open != null && Math.abs(clock.millis() - usedMillis) > IDLE_LIMIT.toMillis()) {
            close();
        }
    }

    @Override
    public synchronized void close() throws IOException {
        if (open != null) {
            open.state().close();
            open = null;
        }
        DurableFiles.deleteTree(directory);
    }
}
