package io.rackweave.server.objects;

import io.rackweave.metadata.RefusedException;
import io.rackweave.metadata.proto.Refusal;
import io.rackweave.metadata.raft.UnavailableException;
import io.rackweave.s3.store.StoreException;
import io.rackweave.s3.store.StoreException.Reason;
import io.rackweave.server.keys.UnknownKeyException;
import io.rackweave.stripes.BufferBudget;
import io.rackweave.stripes.NoRoomException;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** Turns the cluster's failures into those that the S3 layer tells clients about. */
public final class StoreFailures {
    /** Work that talks to other nodes. */
    @FunctionalInterface
    public interface Call<T> {
        T run() throws IOException;
    }

    private StoreFailures() {}

    public static <T> T translated(Call<T> call) {
        try {
            return call.run();
        } catch (IOException e) {
            throw new StoreException(reason(e), String.valueOf(e.getMessage()), e);
        }
    }

    private static Reason reason(IOException failure) {
        return switch (failure) {
            case RefusedException refused -> reason(refused.refusal());
            case UnknownKeyException _ -> Reason.UNKNOWN_KEY;
            case NoRoomException noRoom when noRoom.disksFull() -> Reason.DISK_FULL;
            default -> isOverload(failure) ? Reason.OVERLOADED : Reason.UNAVAILABLE;
        };
    }

    /** A read or a write may have wrapped the failure that stopped it. */
    private static boolean isOverload(@Nullable Throwable failure) {
        return switch (failure) {
            case null -> false;
            case UnavailableException unavailable -> unavailable.isOverload();
            case BufferBudget.ExhaustedException _ -> true;
            default -> isOverload(failure.getCause());
        };
    }

    private static Reason reason(Refusal refusal) {
        return switch (refusal) {
            case NO_SUCH_BUCKET -> Reason.NO_SUCH_BUCKET;
            case NO_SUCH_KEY -> Reason.NO_SUCH_KEY;
            case NO_SUCH_UPLOAD -> Reason.NO_SUCH_UPLOAD;
            case BUCKET_EXISTS -> Reason.BUCKET_EXISTS;
            case BUCKET_NOT_EMPTY -> Reason.BUCKET_NOT_EMPTY;
            case PRECONDITION_FAILED -> Reason.PRECONDITION_FAILED;
            case CHANGED -> Reason.CHANGED;
            case INVALID_PART -> Reason.INVALID_PART;
            case RETENTION_WEAKENED -> Reason.RETENTION_WEAKENED;
            case LOCK_NEEDS_VERSIONING -> Reason.LOCK_NEEDS_VERSIONING;
            case TOO_MANY_EXTENTS -> Reason.TOO_MANY_PIECES;
            case QUOTA_EXCEEDED -> Reason.QUOTA_EXCEEDED;
            case CATALOG_FULL -> Reason.DISK_FULL;
            case NONE, NODE_HOLDS_CHUNKS, LEASE_CLOSED, SLOT_TAKEN, LEVEL_TOO_LOW, UNRECOGNIZED -> Reason.UNAVAILABLE;
        };
    }
}
