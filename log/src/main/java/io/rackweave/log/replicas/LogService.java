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
import java.util.zip.CRC32C;

/** Lets other nodes append to this node's log and read from it. */
public record LogService(AppendLog log, Transport transport) {
    static final Method<Append, Appended> APPEND = new Method<>("log.append", Append.parser(), Appended.parser());
    static final Method<ReadWrite, WriteBytes> READ = new Method<>("log.read", ReadWrite.parser(), WriteBytes.parser());

    /** Longer than a writer waits for room in a full log. */
    static final Duration APPEND_PATIENCE = Duration.ofSeconds(25);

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
            try {
                Futures.await(forward.getValue()).close();
            } catch (PeerException e) {
                appended.addFailed(forward.getKey());
            }
        }
        return appended.build();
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
