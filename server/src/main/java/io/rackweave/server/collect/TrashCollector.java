package io.rackweave.server.collect;

import io.rackweave.config.NodeId;
import io.rackweave.metadata.Catalog;
import io.rackweave.metadata.proto.Command;
import io.rackweave.metadata.proto.FindTrash;
import io.rackweave.metadata.proto.Ids;
import io.rackweave.metadata.proto.Query;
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

    public void collect() throws IOException {
        var search = FindTrash.newBuilder().setLimit(PAGE);
        List<TrashEntry> page;
        do {
            page = catalog.query(Query.newBuilder().setTrash(search), TrashEntries.parser())
                    .getEntriesList();
            // An earlier leader's clock may have run ahead of this one's.
            List<TrashEntry> due = page.stream()
                    .filter(entry -> Math.abs(clock.millis() - entry.getMillis()) > GRACE.toMillis())
                    .toList();
            if (due.isEmpty()) {
                return;
            }
            empty(due);
            search.setAfter(page.getLast());
        } while (page.size() == PAGE);
    }

    private void empty(List<TrashEntry> entries) throws IOException {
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
        List<TrashEntry> unread = entries.stream()
                .filter(entry -> !pinned.contains(entry.getContent()))
                .toList();
        if (!unread.isEmpty()) {
            catalog.submit(
                    Command.newBuilder().setEmptyTrash(TrashEntries.newBuilder().addAllEntries(unread)));
        }
    }
}
