package io.rackweave.metadata;

import com.google.protobuf.ByteString;
import com.google.protobuf.Parser;
import io.rackweave.config.NodeId;
import io.rackweave.metadata.proto.CloseLease;
import io.rackweave.metadata.proto.Command;
import io.rackweave.metadata.proto.Count;
import io.rackweave.metadata.proto.FindStripes;
import io.rackweave.metadata.proto.Ids;
import io.rackweave.metadata.proto.LeaseRecord;
import io.rackweave.metadata.proto.Nothing;
import io.rackweave.metadata.proto.OpenLease;
import io.rackweave.metadata.proto.Query;
import io.rackweave.metadata.proto.Refusal;
import io.rackweave.metadata.proto.Reply;
import io.rackweave.metadata.proto.Stripe;
import io.rackweave.metadata.proto.StripePage;
import io.rackweave.metadata.raft.ReplicatedState;
import io.rackweave.metadata.state.CatalogLogic;
import java.io.IOException;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/**
 * One node's linearizable access to the catalog. A call throws {@link RefusedException} for a no; after any other
 * {@link IOException} a command may or may not have been applied.
 */
public final class Catalog {
    private static final Set<Command.ActionCase> ADDING = Set.of(
            Command.ActionCase.PUBLISH_OBJECT,
            Command.ActionCase.PATCH_OBJECT,
            Command.ActionCase.CREATE_BUCKET,
            Command.ActionCase.CREATE_UPLOAD,
            Command.ActionCase.PUBLISH_PART,
            Command.ActionCase.JOIN_PARTS);

    private final ReplicatedState state;
    private final NodeId self;
    private final Set<LeaseSession> sessions = ConcurrentHashMap.newKeySet();
    private final SharedLeases forStreams;
    private final SharedLeases forMoments;
    private final AtomicLong usersRevision = new AtomicLong();
    private final AtomicInteger level = new AtomicInteger(Levels.FIRST);
    private volatile boolean full;

    public Catalog(ReplicatedState state, NodeId self, LongSupplier nanoTime) {
        this.state = state;
        this.self = self;
        forStreams = new SharedLeases(this::openSession, nanoTime);
        forMoments = new SharedLeases(this::openSession, nanoTime);
    }

    public <M> M query(Query.Builder query, Parser<M> reply) throws IOException {
        return body(state.query(query.setVersion(CatalogLogic.VERSION).build().toByteString()), reply);
    }

    /** How many changes to users there had been when this node's latest query was answered. */
    public long usersRevision() {
        return usersRevision.get();
    }

    /** The catalog's {@linkplain Levels level} when this node's latest query was answered. It never falls. */
    public int level() {
        return level.get();
    }

    /** Only for a level that every member supports. */
    public void raiseLevel(int to) throws IOException {
        send(Command.newBuilder().setRaiseLevel(to), Nothing.parser());
        level.accumulateAndGet(to, Math::max);
    }

    /** Null if it is gone. */
    public @Nullable Stripe stripe(long id) throws IOException {
        StripePage page = query(Query.newBuilder().setStripes(Ids.newBuilder().addIds(id)), StripePage.parser());
        return page.getStripesCount() == 0 ? null : page.getStripes(0);
    }

    /** Counts in steps, so stripes that change meanwhile may or may not be counted. */
    public long countStripes(FindStripes search) throws IOException {
        var step = search.toBuilder().setInSteps(true);
        long total = 0;
        do {
            Count count = query(Query.newBuilder().setCountStripes(step), Count.parser());
            total += count.getValue();
            step.setAfter(count.getStoppedAfter());
        } while (step.getAfter() != 0);
        return total;
    }

    /** For a command that publishes no bytes. It applies at most once. */
    public <M> M submit(Command.Builder command, Parser<M> reply) throws IOException {
        try (Lease lease = briefLease()) {
            return lease.submit(command, reply);
        }
    }

    public void submit(Command.Builder command) throws IOException {
        submit(command, Nothing.parser());
    }

    /** A lease to write chunks under, for however long that takes. */
    public Lease lease() throws IOException {
        return forStreams.take();
    }

    /** Has {@link #lease} open a new lease next, whose ids are higher than all that were handed out so far. */
    public void turnLease() {
        forStreams.retire();
    }

    /** A lease for work that is over in moments. Log files wait for these to close, so uploads never share them. */
    public Lease briefLease() throws IOException {
        return forMoments.take();
    }

    /** A lease that nothing else shares, and that ends soon after it is closed. */
    public Lease ownLease() throws IOException {
        LeaseSession session = openSession();
        session.hold();
        session.retire();
        return new Lease(session);
    }

    /** The leases that this node still uses. The leader closes any others that the catalog lists for it. */
    public List<Long> leasesInUse() {
        return sessions.stream().map(LeaseSession::id).toList();
    }

    /** Closes the leases that are no longer used, which frees what was left unpublished. To be called regularly. */
    public void closeSpentLeases() throws IOException {
        forStreams.retireIfOld();
        forMoments.retireIfOld();
        for (LeaseSession session : List.copyOf(sessions)) {
            if (session.isSpent()) {
                closeLease(session.id());
                sessions.remove(session);
            }
        }
    }

    /** Always safe, for any node's lease: nothing more can be published under it. */
    public void closeLease(long id) throws IOException {
        send(Command.newBuilder().setCloseLease(CloseLease.newBuilder().setId(id)), Nothing.parser());
    }

    private LeaseSession openSession() throws IOException {
        var open = Command.newBuilder().setOpenLease(OpenLease.newBuilder().setNode(self.value()));
        var session = new LeaseSession(this, send(open, LeaseRecord.parser()).getId());
        sessions.add(session);
        return session;
    }

    /** While it is full, this node sends no command that adds an object, a bucket or an upload. */
    public void setFull(boolean value) {
        full = value;
    }

    <M> M send(Command.Builder command, Parser<M> reply) throws IOException {
        if (full && ADDING.contains(command.getActionCase())) {
            throw new RefusedException(Refusal.CATALOG_FULL);
        }
        if (level() > Levels.FIRST) {
            command.setLevel(level());
        }
        return body(
                state.submit(command.setVersion(CatalogLogic.VERSION).build().toByteString()), reply);
    }

    private <M> M body(ByteString bytes, Parser<M> parser) throws IOException {
        Reply reply = Reply.parseFrom(bytes);
        if (reply.getUsersRevision() > usersRevision.get()) {
            usersRevision.accumulateAndGet(reply.getUsersRevision(), Math::max);
        }
        if (reply.getLevel() > level.get()) {
            level.accumulateAndGet(reply.getLevel(), Math::max);
        }
        if (reply.getRefusal() != Refusal.NONE) {
            throw new RefusedException(reply.getRefusal());
        }
        return parser.parseFrom(reply.getBody());
    }
}
