package io.rackweave.log.replicas;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.rackweave.config.NodeId;
import io.rackweave.log.local.AppendLog;
import io.rackweave.log.proto.Append;
import io.rackweave.log.proto.Appended;
import io.rackweave.log.proto.ReadWrite;
import io.rackweave.log.proto.WriteBytes;
import io.rackweave.metadata.proto.Slot;
import io.rackweave.stripes.ClusterHealth;
import io.rackweave.transport.Alarm;
import io.rackweave.transport.Caller;
import io.rackweave.transport.Futures;
import io.rackweave.transport.Method;
import io.rackweave.transport.Parcel;
import io.rackweave.transport.Transport;
import java.io.IOException;
import java.time.Duration;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.function.Predicate;
import java.util.zip.CRC32C;
import org.jspecify.annotations.Nullable;

/**
 * Lets other nodes append to this node's log and read from it.
 *
 * @param reaches whether a write can be passed on to a node. The gateway may reach one that this node does not.
 */
public record LogService(AppendLog log, Transport transport, Predicate<NodeId> reaches) {
    static final Method<Append, Appended> APPEND = new Method<>("log.append", Append.parser(), Appended.parser());
    static final Method<ReadWrite, WriteBytes> READ = new Method<>("log.read", ReadWrite.parser(), WriteBytes.parser());

    /** Longer than a writer waits for room in a full log. */
    static final Duration APPEND_PATIENCE = Duration.ofSeconds(25);

    public LogService(AppendLog log, Transport transport) {
        this(log, transport, _ -> true);
    }

    public void serve() {
        transport.serve(APPEND, this::appendAtOnce, this::appendPatiently);
        transport.serve(
                READ,
                (_, request) -> new Parcel<>(
                        WriteBytes.getDefaultInstance(),
                        Objects.requireNonNullElse(log.read(request.message().getId()), Unpooled.EMPTY_BUFFER)));
    }

    private @Nullable CompletableFuture<Appended> appendAtOnce(Caller caller, Parcel<Append> request) {
        Append append = request.message();
        CompletableFuture<?> own = checksum(request.payload()) == append.getChecksum()
                ? log.tryAppend(append.getId(), append.getStripe(), request.payload())
                : null;
        return own == null ? null : forward(caller, request).thenCombine(own, (appended, _) -> appended);
    }

    private Parcel<Appended> appendPatiently(Caller caller, Parcel<Append> request) throws IOException {
        Append append = request.message();
        if (checksum(request.payload()) != append.getChecksum()) {
            throw new IOException("write " + append.getId() + " arrived damaged");
        }
        CompletableFuture<Appended> forwarded = forward(caller, request);
        log.append(append.getId(), append.getStripe(), request.payload());
        return Parcel.of(Futures.await(forwarded));
    }

    /** Passes the write on inside the rack. The result names the nodes that did not take it. */
    private CompletableFuture<Appended> forward(Caller caller, Parcel<Append> request) {
        Append onward = request.message().toBuilder().clearForwardTo().build();
        var outcome = CompletableFuture.completedFuture(Appended.getDefaultInstance());
        for (String node : request.message().getForwardToList()) {
            var peer = new NodeId(node);
            var parcel = new Parcel<>(onward, request.payload().retainedSlice());
            var call = transport.call(peer, APPEND, caller.purpose(), parcel, APPEND_PATIENCE);
            cancelOnceUnreachable(peer, call);
            CompletableFuture<Boolean> taken = call.thenAccept(Parcel::close).handle((_, failure) -> failure == null);
            outcome = outcome.thenCombine(
                    taken,
                    (soFar, took) ->
                            took ? soFar : soFar.toBuilder().addFailed(node).build());
        }
        return outcome;
    }

    /**
     * The gateway may still reach a node that this one cannot, and would otherwise wait out the whole call. This runs
     * on an event loop, which {@link ClusterHealth#awaitWhileUp} would block.
     */
    private void cancelOnceUnreachable(NodeId node, CompletableFuture<?> call) {
        if (!reaches.test(node)) {
            call.cancel(false);
            return;
        }
        Alarm next = Alarm.after(ClusterHealth.LOOK_UP_EVERY.toNanos(), () -> cancelOnceUnreachable(node, call));
        var _ = call.whenComplete((_, _) -> next.close());
    }

    /** Whether these are the slot's bytes. */
    public static boolean isOf(Slot slot, ByteBuf bytes) {
        return bytes.readableBytes() == slot.getLength() && checksum(bytes) == slot.getChecksum();
    }

    /** What a slot records of its bytes. */
    public static int checksum(ByteBuf bytes) {
        var checksum = new CRC32C();
        checksum.update(bytes.nioBuffer());
        return (int) checksum.getValue();
    }
}
