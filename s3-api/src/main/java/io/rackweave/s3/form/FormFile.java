package io.rackweave.s3.form;

import io.netty.buffer.ByteBuf;
import io.rackweave.s3.protocol.S3Error;
import io.rackweave.s3.protocol.WireBody;
import org.jspecify.annotations.Nullable;

/** A form's file. It ends only once its size has been found to be allowed and the rest of the form has come. */
final class FormFile implements WireBody {
    private final FormReader reader;
    private final FormPolicy.Sizes allowed;
    private long size;

    FormFile(FormReader reader, FormPolicy.Sizes allowed) {
        this.reader = reader;
        this.allowed = allowed;
    }

    @Override
    public @Nullable ByteBuf next() {
        ByteBuf piece = reader.bytes();
        if (piece == null) {
            if (size < allowed.min()) {
                throw S3Error.ENTITY_TOO_SMALL
                        .exception("The file is smaller than allowed.")
                        .detail("ProposedSize", size)
                        .detail("MinSizeAllowed", allowed.min());
            }
            reader.finish();
            return null;
        }
        size += piece.readableBytes();
        if (size <= allowed.max()) return piece;
        piece.release();
        throw S3Error.ENTITY_TOO_LARGE.exception().detail("MaxSizeAllowed", allowed.max());
    }
}
