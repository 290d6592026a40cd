package io.rackweave.benchmarks.peers;

import io.rackweave.log.slots.SlotWriter;
import java.util.Locale;

/** The rows of the comparison. */
enum Work {
    PUT_4K("put", 4 << 10, 32, 0),
    OVERWRITE_4K("put", 4 << 10, 32, 0),
    GET_4K("get", 4 << 10, 32, 1000),
    HEAD_4K("stat", 4 << 10, 32, 1000),
    PUT_1M("put", 1 << 20, 16, 0),
    GET_1M("get", 1 << 20, 16, 256),
    PUT_64M("put", 64 << 20, 4, 0),
    GET_64M("get", 64 << 20, 4, 12),
    LIST_2000("list", 1 << 10, 2, 2000),
    LIST_20000("list", 1 << 10, 2, 20_000),
    GET_64M_RACK_DOWN("get", 64 << 20, 4, 12);

    private final String operation;
    private final int clients;
    final int objectBytes;
    final int objects;

    Work(String operation, int objectBytes, int clients, int objects) {
        this.operation = operation;
        this.objectBytes = objectBytes;
        this.clients = clients;
        this.objects = objects;
    }

    boolean writes() {
        return operation.equals("put");
    }

    /** Whether Rackweave leaves a commit for later. */
    boolean isLogged() {
        return writes() && objectBytes <= SlotWriter.MAX_BYTES;
    }

    /** Before each run warp uploads the keys again, which takes MinIO minutes. */
    boolean isSlowToPrepare() {
        return this == LIST_20000;
    }

    /** Rows that read the same objects share one. */
    String bucket() {
        return readsStoredObjects() ? "stored-" + objectBytes : toString();
    }

    /** warp's listing insists on uploading its own objects. */
    boolean readsStoredObjects() {
        return operation.equals("get") || operation.equals("stat");
    }

    String arguments() {
        return "%s --concurrent=%d --obj.size=%d%s%s"
                .formatted(
                        operation,
                        clients,
                        objectBytes,
                        writes() ? "" : " --objects=" + objects,
                        readsStoredObjects() ? " --list-existing" : "");
    }

    @Override
    public String toString() {
        return name().toLowerCase(Locale.ROOT).replace('_', '-');
    }
}
