package io.rackweave.server.members;

import io.rackweave.config.NodeId;
import io.rackweave.server.proto.RosterNews;
import io.rackweave.stripes.ClusterHealth;
import io.rackweave.transport.Futures;
import io.rackweave.transport.Method;
import io.rackweave.transport.Parcel;
import io.rackweave.transport.PeerException;
import io.rackweave.transport.Purpose;
import io.rackweave.transport.Transport;
import java.io.IOException;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;

/** Spreads the list of members without the catalog, whose voters a node with an old list may not know. */
public record Gossip(Transport transport, ClusterHealth health, Roster roster) {
    private static final Method<RosterNews, RosterNews> EXCHANGE =
            new Method<>("members.exchange", RosterNews.parser(), RosterNews.parser());

    private static final Duration PATIENCE = Duration.ofSeconds(1);

    public void serve() {
        transport.serve(EXCHANGE, (_, request) -> {
            learn(request.message());
            return Parcel.of(news());
        });
    }

    /** The leader tells those that are behind, and any other node asks one that is ahead. */
    public void round(boolean leading) throws IOException {
        long revision = roster.revision();
        Stream<NodeId> up = health.topology().knownIds().stream().filter(health::isUp);
        exchange(
                leading
                        ? up.filter(node -> health.lastReport(node).getMembersRevision() != revision)
                                .toList()
                        : up.filter(node -> health.lastReport(node).getMembersRevision() > revision)
                                .limit(1)
                                .toList());
        roster.save();
    }

    /** Returns what those that answered said. */
    Map<NodeId, RosterNews> exchange(List<NodeId> nodes) throws IOException {
        var calls = new LinkedHashMap<NodeId, CompletableFuture<Parcel<RosterNews>>>();
        nodes.forEach(
                node -> calls.put(node, transport.call(node, EXCHANGE, Purpose.CONTROL, Parcel.of(news()), PATIENCE)));
        var answers = new LinkedHashMap<NodeId, RosterNews>();
        for (var call : calls.entrySet()) {
            try (Parcel<RosterNews> reply = Futures.await(call.getValue())) {
                answers.put(call.getKey(), reply.message());
                learn(reply.message());
            } catch (PeerException _) {
                // It is asked again for as long as that matters.
            }
        }
        return answers;
    }

    long ownCluster() {
        return health.lastReport(transport.self()).getCluster();
    }

    private void learn(RosterNews news) {
        if (news.getCluster() != 0 && news.getCluster() == ownCluster()) {
            roster.adopt(news.getMembers());
        }
    }

    private RosterNews news() {
        return RosterNews.newBuilder()
                .setCluster(ownCluster())
                .setMembers(roster.members())
                .setSender(roster.self())
                .build();
    }
}
