package io.rackweave.repair.recovery;

import io.rackweave.metadata.Catalog;
import io.rackweave.metadata.StripeFiles;
import io.rackweave.metadata.proto.Command;
import io.rackweave.metadata.proto.ReplaceStripes;
import io.rackweave.metadata.proto.Replaced;
import io.rackweave.metadata.proto.Replacement;
import io.rackweave.transport.Futures;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;

/** Records rebuilt stripes. Those that finish while one command is under way share the next. */
public final class Publisher {

    private record Waiter(Replacement replacement, CompletableFuture<Boolean> replaced) {}

    private final Catalog catalog;
    private final List<Waiter> waiting = new ArrayList<>();
    private boolean sending;

    public Publisher(Catalog catalog) {
        this.catalog = catalog;
    }

    /** False if the stripe has changed or is gone. */
    public boolean publish(Replacement replacement) throws IOException {
        var waiter = new Waiter(replacement, new CompletableFuture<>());
        synchronized (this) {
            waiting.add(waiter);
            if (!sending) {
                sending = true;
                Thread.ofVirtual().name("repair-publish").start(this::sendAll);
            }
        }
        return Futures.await(waiter.replaced);
    }

    private void sendAll() {
        for (List<Waiter> batch = nextBatch(); !batch.isEmpty(); batch = nextBatch()) {
            var command = ReplaceStripes.newBuilder();
            batch.forEach(waiter -> command.addReplacements(waiter.replacement));
            try {
                Replaced outcome = catalog.submit(Command.newBuilder().setReplaceStripes(command), Replaced.parser());
                for (int index = 0; index < batch.size(); index++) {
                    batch.get(index).replaced.complete(outcome.getReplaced(index));
                }
            } catch (IOException | RuntimeException e) {
                batch.forEach(waiter -> waiter.replaced.completeExceptionally(e));
            }
        }
    }

    private synchronized List<Waiter> nextBatch() {
        int count = StripeFiles.fitOneCommand(
                waiting.stream().map(Waiter::replacement).iterator());
        List<Waiter> first = waiting.subList(0, count);
        List<Waiter> batch = List.copyOf(first);
        first.clear();
        sending = !batch.isEmpty();
        return batch;
    }
}
