package io.rackweave.benchmarks.faults;

import io.rackweave.benchmarks.faults.Groups.Group;
import io.rackweave.benchmarks.faults.Values.Value;
import io.rackweave.testing.LeanRequest;
import io.rackweave.testing.LeanS3.Response;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.random.RandomGenerator;

/** A client's reads. Each answer's bytes are checked at once, and their order is left to the history's checker. */
record Reads(Session session, RandomGenerator random) {
    List<Operation> get(Group group, int key) throws IOException {
        Response response = session.send(LeanRequest.of("GET", group.path(key)));
        return seen(group, key, response, value -> Arrays.equals(response.body(), value.bytes()));
    }

    /** A suffix, since that is valid for whichever value it meets. */
    List<Operation> getRange(Group group, int key) throws IOException {
        int wanted = random.nextInt(1, group.lastHeard.get(key).map(Value::size).orElse(100));
        Response response = session.send(LeanRequest.of("GET", group.path(key)).with("range", "bytes=-" + wanted));
        return seen(group, key, response, value -> {
            byte[] expected = Arrays.copyOfRange(value.bytes(), Math.max(0, value.size() - wanted), value.size());
            return Arrays.equals(response.body(), expected);
        });
    }

    List<Operation> head(Group group, int key) throws IOException {
        Response response = session.send(LeanRequest.of("HEAD", group.path(key)));
        return seen(
                group, key, response, value -> response.header("content-length").equals("" + value.size()));
    }

    private List<Operation> seen(Group group, int key, Response response, Predicate<Value> isRight) {
        Optional<Value> value =
                session.ledger().values().find(response.header("etag")).filter(isRight);
        if (response.status() != 404 && value.isEmpty()) {
            return session.reject(Findings.Kind.WRONG_BYTES, group.path(key) + " with " + response.headers());
        }
        group.lastHeard.set(key, value);
        return List.of(Operation.read(group.number, key, Value.numberOf(value)));
    }

    List<Operation> list(Group group) throws IOException {
        Response response =
                session.send(LeanRequest.of("GET", "/" + group.bucket() + "?list-type=2&prefix=" + group.prefix()));
        List<String> keys = response.elements("Key");
        List<String> etags = response.elements("ETag");
        List<String> sizes = response.elements("Size");
        var seen = new ArrayList<Long>();
        int at = 0;
        for (int key = 0; key < Groups.KEYS; key++) {
            Optional<Value> value = Optional.empty();
            if (at < keys.size() && keys.get(at).equals(group.prefix() + key)) {
                int size = Integer.parseInt(sizes.get(at));
                value = session.ledger().values().find(etags.get(at)).filter(found -> found.size() == size);
                if (value.isPresent()) at++;
            }
            seen.add(Value.numberOf(value));
        }
        return at == keys.size()
                ? List.of(Operation.list(group.number, seen))
                : session.reject(Findings.Kind.WRONG_BYTES, response.text());
    }

    /** A version never changes, so this answer needs no history to be judged. */
    List<Operation> getVersion(Versions.Version version) throws IOException {
        boolean wasDeleted = version.state == Versions.State.DELETED;
        Response response = session.send(LeanRequest.of("GET", version.target()));
        if (response.status() == 404) {
            return version.state == Versions.State.KEPT
                    ? session.reject(Findings.Kind.LOST_WRITE, "404 for " + version.target())
                    : List.of();
        }
        if (wasDeleted) return session.reject(Findings.Kind.NOT_LINEARIZABLE, "the deleted " + version.target());
        return Arrays.equals(response.body(), version.value.bytes())
                ? List.of()
                : session.reject(Findings.Kind.WRONG_BYTES, version.target() + " with " + response.headers());
    }

    /** Once the writes have ended, the listing must have each version that was kept, the newest first. */
    List<Operation> listVersions(Group group, int key) throws IOException {
        String listing = "/" + group.bucket() + "?versions&prefix=" + group.prefix() + key;
        var ids = new ArrayList<String>();
        Response page;
        do {
            String from =
                    ids.isEmpty() ? "" : "&key-marker=" + group.prefix() + key + "&version-id-marker=" + ids.getLast();
            page = session.send(LeanRequest.of("GET", listing + from));
            ids.addAll(page.elements("VersionId"));
        } while (page.elements("IsTruncated").contains("true"));
        return group.versions
                .contradiction(group.path(key), ids)
                .map(detail -> session.reject(Findings.Kind.NOT_LINEARIZABLE, listing + ", where " + detail))
                .orElse(List.of());
    }
}
