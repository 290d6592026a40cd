package io.rackweave.benchmarks.faults;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.rackweave.benchmarks.faults.Groups.Group;
import io.rackweave.benchmarks.faults.Operation.Result;
import io.rackweave.benchmarks.faults.Values.Value;
import io.rackweave.config.NodeId;
import io.rackweave.testing.LeanS3;
import io.rackweave.testing.LeanS3.Response;
import java.io.IOException;
import java.net.ConnectException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Set;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.random.RandomGenerator;
import java.util.stream.IntStream;

/** One client of one node. It checks each answer's bytes at once, and leaves their order to the history's checker. */
final class Client implements AutoCloseable {
    private static final byte[] NO_BODY = new byte[0];

    /** An exchange that ends in an operation of the history, or in none if the answer was no value at all. */
    @FunctionalInterface
    private interface Request {
        Optional<Operation> send() throws IOException;
    }

    private final int number;
    private final NodeId node;
    private final LeanS3 s3;
    private final Ledger ledger;
    private final RandomGenerator random;
    private String lastError = "";

    Client(int number, NodeId node, LeanS3 s3, Ledger ledger, RandomGenerator random) {
        this.number = number;
        this.node = node;
        this.s3 = s3;
        this.ledger = ledger;
        this.random = random;
    }

    /** Makes one random operation, and says whether it was answered. */
    boolean act() {
        Group group = ledger.groups().pick(random);
        int key = random.nextInt(Groups.KEYS);
        if (random.nextInt(100) >= 28 || !group.takesWrites() || !group.writers.tryAcquire()) return read(group, key);
        try {
            return write(group, key);
        } finally {
            group.writers.release();
        }
    }

    private boolean read(Group group, int key) {
        int draw = random.nextInt(72);
        if (draw < 42) return record(() -> get(group, key), Optional.empty(), false);
        if (draw < 52) return record(() -> getRange(group, key), Optional.empty(), false);
        if (draw < 62) return record(() -> head(group, key), Optional.empty(), false);
        return record(() -> list(group), Optional.empty(), false);
    }

    private boolean write(Group group, int key) {
        int draw = random.nextInt(28);
        if (draw < 14) return write(group, key, Optional.of(ledger.values().next(random, false)), false);
        if (draw < 22) return write(group, key, Optional.of(ledger.values().next(random, false)), true);
        if (draw < 27) return write(group, key, Optional.empty(), draw < 24);
        return upload(group, key, ledger.values().next(random, true));
    }

    /** Lists the group and reads each key whole. Returns the last error, if there was one. */
    Optional<String> readFinally(Group group) {
        boolean answered = record(() -> list(group), Optional.empty(), true)
                && IntStream.range(0, Groups.KEYS)
                        .allMatch(key -> record(() -> get(group, key), Optional.empty(), true));
        return answered ? Optional.empty() : Optional.of(lastError);
    }

    /** {@code ifUnanswered} is what a write leaves in the history when its outcome is not known. */
    private boolean record(Request request, Optional<Operation> ifUnanswered, boolean isFinal) {
        long call = System.nanoTime();
        try {
            Optional<Operation> operation = request.send();
            var span = new History.Span(number, node.value(), call, System.nanoTime(), isFinal);
            operation.ifPresent(done -> ledger.history().add(done, span));
            if (!isFinal && operation.isPresent()) ledger.availability().answered(node, call, span.end());
            return true;
        } catch (IOException e) {
            var span = new History.Span(number, node.value(), call, System.nanoTime(), isFinal);
            if (!(e instanceof ConnectException)) {
                ifUnanswered.ifPresent(write -> ledger.history().add(write, span));
            }
            noteError(e, span);
            return false;
        }
    }

    private void noteError(IOException error, History.Span span) {
        lastError = "%s after %d ms: %s".formatted(node, (span.end() - span.call()) / 1_000_000, error.getMessage());
        if (ledger.availability().failed(node, span.call(), span.end())) {
            ledger.findings().add(Findings.Kind.LATE_ERROR, lastError);
        } else if (ledger.availability().isLive(node)) {
            ledger.journal().note("excused: " + lastError);
        }
    }

    private Optional<Operation> get(Group group, int key) throws IOException {
        Response response = send("GET", group.path(key), Map.of(), NO_BODY);
        return seen(group, key, response, value -> Arrays.equals(response.body(), value.bytes()));
    }

    /** A suffix, since that is valid for whichever value it meets. */
    private Optional<Operation> getRange(Group group, int key) throws IOException {
        int wanted = random.nextInt(1, group.lastHeard.get(key).map(Value::size).orElse(100));
        Response response = send("GET", group.path(key), Map.of("range", "bytes=-" + wanted), NO_BODY);
        return seen(group, key, response, value -> {
            byte[] expected = Arrays.copyOfRange(value.bytes(), Math.max(0, value.size() - wanted), value.size());
            return Arrays.equals(response.body(), expected);
        });
    }

    private Optional<Operation> head(Group group, int key) throws IOException {
        Response response = send("HEAD", group.path(key), Map.of(), NO_BODY);
        return seen(
                group, key, response, value -> response.header("content-length").equals("" + value.size()));
    }

    private Optional<Operation> seen(Group group, int key, Response response, Predicate<Value> isRight) {
        Optional<Value> value = ledger.values().find(response.header("etag")).filter(isRight);
        if (response.status() != 404 && value.isEmpty()) {
            return wrong(group.path(key) + " with " + response.headers());
        }
        group.lastHeard.set(key, value);
        return Optional.of(Operation.read(group.number, key, numberOf(value)));
    }

    private Optional<Operation> list(Group group) throws IOException {
        Response response =
                send("GET", "/" + Groups.BUCKET + "?list-type=2&prefix=" + group.prefix(), Map.of(), NO_BODY);
        List<String> keys = response.elements("Key");
        List<String> etags = response.elements("ETag");
        List<String> sizes = response.elements("Size");
        var seen = new ArrayList<Long>();
        int at = 0;
        for (int key = 0; key < Groups.KEYS; key++) {
            Optional<Value> value = Optional.empty();
            if (at < keys.size() && keys.get(at).equals(group.prefix() + key)) {
                int size = Integer.parseInt(sizes.get(at));
                value = ledger.values().find(etags.get(at)).filter(found -> found.size() == size);
                if (value.isPresent()) at++;
            }
            seen.add(numberOf(value));
        }
        return at == keys.size() ? Optional.of(Operation.list(group.number, seen)) : wrong(response.text());
    }

    private Optional<Operation> wrong(String detail) {
        ledger.findings().add(Findings.Kind.WRONG_BYTES, node + " gave " + detail);
        return Optional.empty();
    }

    /** A PUT, or without a value a DELETE. */
    private boolean write(Group group, int key, Optional<Value> value, boolean conditional) {
        byte[] body = value.map(Value::bytes).orElse(NO_BODY);
        return change(group, key, value, conditional, value.isPresent() ? "PUT" : "DELETE", group.path(key), body);
    }

    private boolean upload(Group group, int key, Value value) {
        var target = new StringBuilder(group.path(key));
        var parts = new StringBuilder();
        Request prepare = () -> {
            Response created = send("POST", target + "?uploads", Map.of(), NO_BODY);
            target.append("?uploadId=").append(created.elements("UploadId").getFirst());
            parts.append("<CompleteMultipartUpload><Part><PartNumber>1</PartNumber><ETag>")
                    .append(send("PUT", target + "&partNumber=1", Map.of(), value.bytes())
                            .header("etag"))
                    .append("</ETag></Part></CompleteMultipartUpload>");
            return Optional.empty();
        };
        return record(prepare, Optional.empty(), false)
                && change(
                        group,
                        key,
                        Optional.of(value),
                        random.nextBoolean(),
                        "POST",
                        target.toString(),
                        parts.toString().getBytes(UTF_8));
    }

    private boolean change(
            Group group,
            int key,
            Optional<Value> value,
            boolean conditional,
            String method,
            String target,
            byte[] body) {
        Optional<Value> guess = group.lastHeard.get(key);
        // A delete cannot ask that there be no object.
        boolean asks = conditional && (guess.isPresent() || value.isPresent());
        Map<String, String> headers = !asks
                ? Map.of()
                : guess.map(old -> Map.of("if-match", '"' + old.etag() + '"')).orElse(Map.of("if-none-match", "*"));
        OptionalLong required = asks ? OptionalLong.of(numberOf(guess)) : OptionalLong.empty();
        Function<Result, Optional<Operation>> ending =
                result -> Optional.of(Operation.write(group.number, key, numberOf(value), required, result));
        Request request = () -> {
            int status = send(method, target, headers, body).status();
            if (status < 300) group.lastHeard.set(key, value);
            return ending.apply(status < 300 ? Result.DONE : status == 412 ? Result.FAILED : Result.MISSING);
        };
        boolean answered = record(request, ending.apply(Result.UNKNOWN), false);
        if (!answered) group.noteDoubt();
        return answered;
    }

    /** Throws for any answer that says nothing of the key. */
    private Response send(String method, String target, Map<String, String> headers, byte[] body) throws IOException {
        Response response = s3.send(method, target, headers, body);
        if (response.status() < 300
                || Set.of("404", "404 NoSuchKey", "412 PreconditionFailed").contains(response.outcome())) {
            return response;
        }
        throw new IOException(method + " " + target + ": " + response.outcome() + " " + response.elements("Message"));
    }

    private static long numberOf(Optional<Value> value) {
        return value.map(Value::number).orElse(Operation.ABSENT);
    }

    @Override
    public void close() throws IOException {
        s3.close();
    }
}
