package io.rackweave.benchmarks.faults;

import io.rackweave.benchmarks.faults.Groups.Group;
import io.rackweave.benchmarks.faults.Operation.Result;
import io.rackweave.benchmarks.faults.Values.Value;
import io.rackweave.testing.LeanRequest;
import io.rackweave.testing.LeanS3.Response;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.function.Function;
import java.util.random.RandomGenerator;

/**
 * A client's writes. Each knows beforehand which value it would leave, so that one without an answer can be recognised
 * later. Each says whether it was answered.
 */
record Writes(Session session, RandomGenerator random) {
    /** The kinds of write, of which a campaign must have made each. */
    enum Kind {
        PUT,
        DELETE,
        APPEND,
        PATCH,
        COPY,
        UPLOAD_OF_ONE_PART,
        UPLOAD_OF_SEVERAL_PARTS,
        DELETE_OF_A_VERSION
    }

    /** What a write is to do. Without a value it deletes, and {@code required} is its condition, if it has one. */
    private record Change(Kind kind, Group group, int key, Optional<Value> value, OptionalLong required) {
        Operation ending(Result result) {
            return Operation.write(group.number, key, Value.numberOf(value), required, result);
        }
    }

    boolean put(Group group, int key, boolean conditional) {
        Value value = values().next(random);
        return replace(
                Kind.PUT, group, key, Optional.of(value), conditional, LeanRequest.put(group.path(key), value.bytes()));
    }

    boolean delete(Group group, int key, boolean conditional) {
        return replace(
                Kind.DELETE, group, key, Optional.empty(), conditional, LeanRequest.of("DELETE", group.path(key)));
    }

    /** The parts go up last first. */
    boolean upload(Group group, int key, int parts) {
        Value value = values().nextUpload(random, parts);
        List<byte[]> bytes = Values.parts(value.bytes(), parts);
        var upload = new StringBuilder(group.path(key));
        var etags = new ArrayList<String>();
        boolean prepared = session.record(() -> {
            Response created = session.send(LeanRequest.of("POST", upload + "?uploads"));
            upload.append("?uploadId=").append(created.elements("UploadId").getFirst());
            return List.of();
        });
        for (int part = parts; part > 0 && prepared; part--) {
            LeanRequest request = LeanRequest.put(upload + "&partNumber=" + part, bytes.get(part - 1));
            prepared = session.record(() -> {
                etags.addFirst(session.send(request).header("etag"));
                return List.of();
            });
        }
        Kind kind = parts == 1 ? Kind.UPLOAD_OF_ONE_PART : Kind.UPLOAD_OF_SEVERAL_PARTS;
        return prepared
                && replace(
                        kind,
                        group,
                        key,
                        Optional.of(value),
                        random.nextBoolean(),
                        LeanRequest.complete(upload.toString(), etags));
    }

    private boolean replace(
            Kind kind, Group group, int key, Optional<Value> value, boolean conditional, LeanRequest request) {
        Optional<Value> guess = group.lastHeard.get(key);
        // A delete cannot ask that there be no object.
        if (!conditional || (guess.isEmpty() && value.isEmpty())) {
            return send(new Change(kind, group, key, value, OptionalLong.empty()), request);
        }
        return send(
                new Change(kind, group, key, value, OptionalLong.of(Value.numberOf(guess))),
                guess.map(old -> request.with("if-match", old.quotedEtag()))
                        .orElseGet(() -> request.with("if-none-match", "*")));
    }

    /**
     * An append or a PATCH. It requires the value that was last heard of, since the bytes that it leaves depend on
     * those that it meets. To the checker it is then a conditional write.
     */
    boolean edit(Group group, int key, boolean appends) {
        Optional<Value> base = group.lastHeard.get(key);
        if (base.isEmpty()) return put(group, key, true);
        Value value = values().nextEdit(random, base.get(), appends);
        LeanRequest request = appends
                ? LeanRequest.append(group.path(key), value.offset(), value.ownBytes())
                : LeanRequest.patch(group.path(key), value.offset(), value.ownBytes());
        var change = new Change(
                appends ? Kind.APPEND : Kind.PATCH,
                group,
                key,
                Optional.of(value),
                OptionalLong.of(base.get().number()));
        return send(change, request.with("if-match", base.get().quotedEtag()));
    }

    /**
     * A copy reads its source at one moment and writes its target at another, so it makes two operations. It requires
     * the value that was last heard of the source.
     */
    boolean copy(Group from, int fromKey, Group group, int key) {
        Optional<Value> value = from.lastHeard.get(fromKey);
        if (value.isEmpty() || !group.claim(key, value.get())) return put(group, key, false);
        long number = value.get().number();
        var change = new Change(Kind.COPY, group, key, value, OptionalLong.empty());
        LeanRequest request = LeanRequest.copy(from.path(fromKey), group.path(key))
                .with("x-amz-copy-source-if-match", value.get().quotedEtag());
        return send(
                change,
                request,
                result -> result == Result.DONE
                        ? List.of(Operation.read(from.number, fromKey, number), change.ending(result))
                        // It shows of the source what a refused write with the same condition would.
                        : List.of(Operation.write(from.number, fromKey, number, OptionalLong.of(number), result)));
    }

    boolean deleteVersion(Versions.Version version) {
        return session.record(() -> {
            if (session.send(LeanRequest.of("DELETE", version.target())).status() < 300) {
                version.state = Versions.State.DELETED;
                session.ledger().history().noteDone(Kind.DELETE_OF_A_VERSION);
            }
            return List.of();
        });
    }

    private boolean send(Change change, LeanRequest request) {
        change.value().ifPresent(value -> change.group().claim(change.key(), value));
        return send(change, request, result -> List.of(change.ending(result)));
    }

    private boolean send(Change change, LeanRequest request, Function<Result, List<Operation>> ending) {
        Session.Exchange exchange = () -> {
            long call = System.nanoTime();
            Response response = session.send(request);
            if (response.status() < 300) noteDone(change, response, call);
            return switch (response.status()) {
                // Another write came in between, and this one had no effect. The checker rejects any read of its value.
                case 409 -> List.of();
                // A conditional delete gets this answer from a delete marker too.
                case 412 ->
                    ending.apply(
                            change.kind() == Kind.DELETE && change.group().isVersioned()
                                    ? Result.UNMET
                                    : Result.FAILED);
                case 404 -> ending.apply(Result.MISSING);
                default -> ending.apply(Result.DONE);
            };
        };
        boolean answered = session.record(exchange, change.ending(Result.UNKNOWN));
        if (!answered) change.group().noteDoubt();
        return answered;
    }

    private void noteDone(Change change, Response response, long call) {
        Group group = change.group();
        group.lastHeard.set(change.key(), change.value());
        session.ledger().history().noteDone(change.kind());
        // A slow copy or completion answers before it knows its version.
        String id = response.header("x-amz-version-id");
        if (id.isEmpty() || change.value().isEmpty()) return;
        group.versions.add(new Versions.Version(
                group.path(change.key()), id, change.value().get(), call, System.nanoTime()));
    }

    private Values values() {
        return session.ledger().values();
    }
}
