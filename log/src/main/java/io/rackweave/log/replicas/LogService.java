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
import io.rackweave.transport.Futures;
import io.rackweave.transport.Method;
import io.rackweave.transport.Parcel;
import io.rackweave.transport.PeerException;
import io.rackweave.transport.Purpose;
import io.rackweave.transport.Transport;
import java.io.IOException;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.function.Predicate;
import java.util.zip.CRC32C;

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

    private static final Duration LOOK_UP_EVERY = Duration.ofMillis(200);

    public LogService(AppendLog log, Transport transport) {
        this(log, transport, _ -> true);
    }

    public void serve() {
        transport.serve(
                APPEND, (caller, request) -> Parcel.of(append(request.message(), request.payload(), caller.purpose())));
        transport.serve(
                READ,
                (_, request) -> new Parcel<>(
                        WriteBytes.getDefaultInstance(),
                        Objects.requireNonNullElse(log.read(request.message().getId()), Unpooled.EMPTY_BUFFER)));
    }

    private Appended append(Append append, ByteBuf bytes, Purpose purpose) throws IOException {
        if (checksum(bytes) != append.getChecksum()) {
            throw new IOException("write " + append.getId() + " arrived damaged");
        }
        Append onward = append.toBuilder().clearForwardTo().build();
        var forwards = new LinkedHashMap<String, CompletableFuture<Parcel<Appended>>>();
        for (String node : append.getForwardToList()) {
            forwards.put(
                    node,
                    transport.call(
                            new NodeId(node),
                            APPEND,
                            purpose,
                            new Parcel<>(onward, bytes.retainedSlice()),
                            APPEND_PATIENCE));
        }
        log.append(append.getId(), append.getStripe(), bytes);
        var appended = Appended.newBuilder();
        for (var forward : forwards.entrySet()) {
            if (!arrives(new NodeId(forward.getKey()), forward.getValue())) {
                appended.addFailed(forward.getKey());
            }
        }
        return appended.build();
    }

    private boolean arrives(NodeId node, CompletableFuture<Parcel<Appended>> forward) throws IOException {
        while (!forward.isDone()) {
            if (!reaches.test(node) && forward.cancel(false)) {
                return false;
            }
            var _ = Futures.completesWithin(forward, LOOK_UP_EVERY);
        }
        try {
            Futures.await(forward).close();
            return true;
        } catch (PeerException e) {
            return false;
        }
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
