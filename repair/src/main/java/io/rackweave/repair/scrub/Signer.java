package io.rackweave.repair.scrub;

import com.google.protobuf.ByteString;
import io.netty.buffer.ByteBuf;
import io.rackweave.chunkstore.ChunkException;
import io.rackweave.chunkstore.ChunkRef;
import io.rackweave.chunkstore.ChunkStore;
import io.rackweave.ec.Kernel;
import io.rackweave.repair.proto.SignReply;
import io.rackweave.repair.proto.SignRequest;
import io.rackweave.transport.Method;
import io.rackweave.transport.Parcel;
import io.rackweave.transport.Transport;
import java.lang.foreign.MemorySegment;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A holder's part in a scrub: reads a range of a chunk, which checks its checksums, and answers with a signature. */
public final class Signer {
    static final Method<SignRequest, SignReply> SIGN =
            new Method<>("scrub.sign", SignRequest.parser(), SignReply.parser());

    private static final Logger LOG = LoggerFactory.getLogger(Signer.class);
    private static final int READ_BYTES = 64 * Signatures.BLOCK_BYTES;

    private Signer() {}

    public static void serve(Transport transport, ChunkStore store, Kernel kernel) {
        transport.serve(SIGN, (_, request) -> Parcel.of(sign(request.message(), store, kernel)));
    }

    private static SignReply sign(SignRequest request, ChunkStore store, Kernel kernel) throws ChunkException {
        var ref = new ChunkRef(request.getFile(), request.getStripe(), request.getChunk(), request.getEpoch());
        try (var fold = new Signatures.Fold(kernel, request.getSeed())) {
            if (request.getOffset() == 0 && store.reopen(ref).checksum() != request.getChecksum()) {
                throw new ChunkException(ChunkException.Reason.CORRUPT, ref + " is not what the catalog recorded");
            }
            for (int done = 0; done < request.getLength(); done += READ_BYTES) {
                ByteBuf bytes =
                        store.read(ref, request.getOffset() + done, Math.min(READ_BYTES, request.getLength() - done));
                try {
                    fold.add(MemorySegment.ofBuffer(bytes.nioBuffer()));
                } finally {
                    bytes.release();
                }
            }
            return SignReply.newBuilder()
                    .setSignature(ByteString.copyFrom(fold.signature()))
                    .build();
        } catch (ChunkException e) {
            if (e.reason() == ChunkException.Reason.DISK_FAILED) {
                // The disk may come back, so the copy counts as unread and not as damaged.
                throw e;
            }
            LOG.warn("Scrub: {}", e.getMessage());
            return SignReply.getDefaultInstance();
        }
    }
}
