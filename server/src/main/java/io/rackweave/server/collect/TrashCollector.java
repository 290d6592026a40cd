package io.rackweave.server.collect;

import io.rackweave.config.NodeId;
import io.rackweave.metadata.Catalog;
import io.rackweave.metadata.Levels;
import io.rackweave.metadata.proto.Command;
import io.rackweave.metadata.proto.FindTrash;
import io.rackweave.metadata.proto.Ids;
import io.rackweave.metadata.proto.Query;
import io.rackweave.metadata.proto.StepResult;
import io.rackweave.metadata.proto.TrashEntries;
import io.rackweave.metadata.proto.TrashEntry;
import io.rackweave.server.objects.ReadPins;
import io.rackweave.stripes.ClusterHealth;
import io.rackweave.transport.Purpose;
import io.rackweave.transport.Transport;
import java.io.IOException;
import java.time.Duration;
import java.time.InstantSource;
import java.util.HashSet;
import java.util.List;

/** On the leader: lets go of the stripes of deleted contents once no node is reading them. */
public record TrashCollector(Catalog catalog, Transport transport, ClusterHealth health, InstantSource clock) {
    /** Covers the moment between a reader's lookup and its pin. A reader that is slower gets an error. */
    private static final Duration GRACE = Duration.ofSeconds(3);

    private static final Duration PATIENCE = Duration.ofSeconds(5);
    private static final int PAGE = 200;

    /** Before level 3 a command has no budget and takes each entry whole, however many extents it has. */
    private static final int PAGE_BEFORE_LEVEL_3 = 8;

    public void collect() throws IOException {
        int limit = catalog.level() >= Levels.SHARED_CONTENTS ? PAGE : PAGE_BEFORE_LEVEL_3;
        var search = FindTrash.newBuilder().setLimit(limit);
        while (true) {
            List<TrashEntry> page = catalog.query(Query.newBuilder().setTrash(search), TrashEntries.parser())
                    .getEntriesList();
            // An earlier leader's clock may have run ahead of this one's.
            List<TrashEntry> due = page.stream()
                    .filter(entry -> Math.abs(clock.millis() - entry.getMillis()) > GRACE.toMillis())
                    .toList();
            if (due.isEmpty()) {
                return;
            }
            var empty =
                    Command.newBuilder().setEmptyTrash(TrashEntries.newBuilder().addAllEntries(unread(due)));
            // A command that spends its budget leaves some of the page, which is then read again.
            if (empty.getEmptyTrash().getEntriesCount() == 0
                    || !catalog.submit(empty, StepResult.parser()).getUnfinished()) {
                search.setAfter(page.getLast());
            }
        }
    }

    private List<TrashEntry> unread(List<TrashEntry> entries) throws IOException {
        Ids contents = Ids.newBuilder()
                .addAllIds(entries.stream().map(TrashEntry::getContent).toList())
                .build();
        var pinned = new HashSet<Long>();
        for (NodeId node : health.topology().knownIds()) {
            if (health.isUp(node)) {
                pinned.addAll(transport
                        .ask(node, ReadPins.PINNED, Purpose.CONTROL, contents, PATIENCE)
                        .getIdsList());
            }
        }
        return entries.stream()
                .filter(entry -> !pinned.contains(entry.getContent()))
                .toList();
    }
}
