package io.rackweave.server.objects;

import io.rackweave.metadata.proto.Ids;
import io.rackweave.transport.Method;
import io.rackweave.transport.Parcel;
import io.rackweave.transport.Transport;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

/** The contents that this node is streaming. The leader leaves them in the trash until their readers are done. */
public final class ReadPins {
    /** Answers which of the given contents are being read. */
    public static final Method<Ids, Ids> PINNED = new Method<>("objects.pinned", Ids.parser(), Ids.parser());

    private final Map<Long, Integer> readers = new ConcurrentHashMap<>();

    public void serveOn(Transport transport) {
        transport.serve(
                PINNED,
                (_, request) -> Parcel.of(Ids.newBuilder()
                        .addAllIds(request.message().getIdsList().stream()
                                .filter(readers::containsKey)
                                .toList())
                        .build()));
    }

    void pin(long content) {
        readers.merge(content, 1, Integer::sum);
    }

    void unpin(long content) {
        readers.computeIfPresent(content, (_, count) -> count == 1 ? null : count - 1);
    }
}
