package io.rackweave.chunkstore;

import java.io.IOException;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;

/** Turns the transport's futures into the client's. */
final class Replies {
    interface Reader<A, B> {
        B read(A reply) throws IOException;
    }

    private Replies() {}

    /**
     * Unlike {@code thenApply}, passes a cancel on to the source, leaves failures unwrapped, and hands a value that
     * came too late to {@code unwanted}.
     */
    @SuppressWarnings("FutureReturnValueIgnored") // Both callbacks report through the result.
    static <A, B> CompletableFuture<B> map(CompletableFuture<A> source, Reader<A, B> reader, Consumer<B> unwanted) {
        var result = new CompletableFuture<B>();
        source.whenComplete((reply, failure) -> {
            if (failure != null) {
                result.completeExceptionally(failure);
                return;
            }
            try {
                B value = reader.read(reply);
                if (!result.complete(value)) {
                    unwanted.accept(value);
                }
            } catch (IOException | RuntimeException e) {
                result.completeExceptionally(e);
            }
        });
        result.whenComplete((value, failure) -> {
            if (failure != null) {
                source.cancel(false);
            }
        });
        return result;
    }
}
