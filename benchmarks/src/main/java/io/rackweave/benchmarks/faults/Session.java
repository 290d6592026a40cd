package io.rackweave.benchmarks.faults;

import io.rackweave.config.NodeId;
import io.rackweave.testing.LeanRequest;
import io.rackweave.testing.LeanS3.Response;
import java.io.IOException;
import java.net.ConnectException;
import java.util.List;
import java.util.Set;

/** One client's connection to one node. It times each exchange, and enters its outcome in the ledger. */
final class Session {
    /** Gives the node's answer, whatever its status. */
    @FunctionalInterface
    interface Sender {
        Response send(LeanRequest request) throws IOException;
    }

    /** Requests that end in operations of the history, or in none if the answer says nothing about a key's value. */
    @FunctionalInterface
    interface Exchange {
        List<Operation> run() throws IOException;
    }

    private static final class SlowDownException extends IOException {
        private static final long serialVersionUID = 1;

        SlowDownException(String message) {
            super(message);
        }
    }

    /** The answer to a HEAD has no body, and so no code. */
    private static final Set<String> ABOUT_THE_KEY = Set.of(
            "404", "404 NoSuchKey", "404 NoSuchVersion", "412 PreconditionFailed", "409 ConditionalRequestConflict");

    private static final Set<String> SLOW_DOWN = Set.of("503", "503 SlowDown");

    private final int number;
    private final NodeId node;
    private final Sender sender;
    private final Ledger ledger;
    private String lastError = "";

    Session(int number, NodeId node, Sender sender, Ledger ledger) {
        this.number = number;
        this.node = node;
        this.sender = sender;
        this.ledger = ledger;
    }

    Ledger ledger() {
        return ledger;
    }

    String lastError() {
        return lastError;
    }

    /** Says whether it was answered. */
    boolean record(Exchange exchange) {
        return record(exchange, List.of(), false);
    }

    /** For a write, which leaves {@code ifUnanswered} in the history when its outcome is not known. */
    boolean record(Exchange exchange, Operation ifUnanswered) {
        return record(exchange, List.of(ifUnanswered), false);
    }

    /** For the reading of everything after the last fault. */
    boolean recordFinal(Exchange exchange) {
        return record(exchange, List.of(), true);
    }

    private boolean record(Exchange exchange, List<Operation> ifUnanswered, boolean isFinal) {
        long call = System.nanoTime();
        try {
            List<Operation> operations = exchange.run();
            var span = new History.Span(number, node.value(), call, System.nanoTime(), isFinal);
            operations.forEach(done -> ledger.history().add(done, span));
            if (!isFinal && !operations.isEmpty()) ledger.availability().answered(node, call, span.end());
            return true;
        } catch (IOException e) {
            var span = new History.Span(number, node.value(), call, System.nanoTime(), isFinal);
            if (!(e instanceof ConnectException))
                ifUnanswered.forEach(write -> ledger.history().add(write, span));
            noteError(e, span);
            return false;
        }
    }

    private void noteError(IOException error, History.Span span) {
        lastError = "%s after %d ms: %s".formatted(node, (span.end() - span.call()) / 1_000_000, error.getMessage());
        if (error instanceof SlowDownException && ledger.availability().allowsSlowDown(span.end())) return;
        if (ledger.availability().failed(node, span.call(), span.end())) {
            ledger.findings().add(Findings.Kind.LATE_ERROR, lastError);
        } else if (ledger.availability().isLive(node)) {
            ledger.journal().note("excused: " + lastError);
        }
    }

    /** Throws for any answer that says nothing of the key. */
    Response send(LeanRequest request) throws IOException {
        Response response = sender.send(request);
        if (response.status() < 300 || ABOUT_THE_KEY.contains(response.outcome())) return response;
        String description = request.describe(response);
        throw SLOW_DOWN.contains(response.outcome())
                ? new SlowDownException(description)
                : new IOException(description);
    }

    /** Reports an answer that no history can explain, and so returns no operation. */
    List<Operation> reject(Findings.Kind kind, String detail) {
        ledger.findings().add(kind, node + " gave " + detail);
        return List.of();
    }
}
