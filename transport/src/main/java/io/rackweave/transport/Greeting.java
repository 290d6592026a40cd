package io.rackweave.transport;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufInputStream;
import io.netty.buffer.ByteBufOutputStream;
import io.netty.buffer.Unpooled;
import io.rackweave.config.RackId;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/**
 * What each end says first, inside TLS. Later versions may add fields at the end but must keep these, so that any two
 * versions can tell each other why they do not match.
 *
 * @param refusal empty unless the listener turns the connection down
 * @param sealKey in hex, for the frames that this end sends if TLS is dropped; empty from releases that seal none
 */
record Greeting(int version, boolean encrypted, String cluster, RackId rack, String refusal, String sealKey) {
    static final int VERSION = 1;

    Greeting(int version, boolean encrypted, String cluster, RackId rack, String refusal) {
        this(version, encrypted, cluster, rack, refusal, FrameSeal.newKey());
    }

    ByteBuf encode() throws IOException {
        ByteBuf bytes = Unpooled.buffer();
        try (var out = new ByteBufOutputStream(bytes)) {
            out.writeShort(0);
            out.writeShort(version);
            out.writeBoolean(encrypted);
            out.writeUTF(cluster);
            out.writeUTF(rack.value());
            out.writeUTF(refusal);
            out.writeUTF(sealKey);
        }
        return bytes.setShort(0, bytes.readableBytes() - Short.BYTES);
    }

    /** Null until the whole greeting has arrived. */
    static @Nullable Greeting decode(ByteBuf bytes) throws IOException {
        if (bytes.readableBytes() < Short.BYTES) return null;
        int length = bytes.getUnsignedShort(bytes.readerIndex());
        if (bytes.readableBytes() < Short.BYTES + length) return null;
        try (var in = new ByteBufInputStream(bytes.skipBytes(Short.BYTES).readSlice(length))) {
            return new Greeting(
                    in.readUnsignedShort(),
                    in.readBoolean(),
                    in.readUTF(),
                    new RackId(in.readUTF()),
                    in.readUTF(),
                    in.available() > 0 ? in.readUTF() : "");
        }
    }

    /** This listener's answer to a dialler's greeting. Encryption stays on if either end wants it. */
    Greeting answer(Greeting dialler) {
        String reason = "";
        if (dialler.version != version) {
            reason = "the caller speaks protocol version %d and the listener %d; run matching releases"
                    .formatted(dialler.version, version);
        } else if (!dialler.cluster.equals(cluster)) {
            reason = "the caller belongs to cluster '%s' and the listener to '%s'; check their config files"
                    .formatted(dialler.cluster, cluster);
        }
        return new Greeting(version, encrypted || dialler.encrypted, cluster, rack, reason, sealKey);
    }

    /** For the end that sent this greeting. Null if the other end does not seal its frames. */
    FrameSeal.@Nullable Pair sealsWith(Greeting theirs) {
        if (theirs.sealKey.isEmpty()) return null;
        return new FrameSeal.Pair(new FrameSeal(sealKey), new FrameSeal(theirs.sealKey));
    }
}
