package io.rackweave.metadata;

import com.google.protobuf.Parser;
import io.rackweave.metadata.proto.Command;
import io.rackweave.metadata.proto.Refusal;
import io.rackweave.metadata.state.LeaseIds;
import java.io.IOException;
import java.util.TreeSet;

/** A node's side of one open lease: its counters, and who still holds it. */
final class LeaseSession {
    private final Catalog catalog;
    private final long id;
    private final TreeSet<Long> commandsUnderWay = new TreeSet<>();
    private long nextSequence;
    private long lastSerial;
    private int holders;
    private boolean retired;

    LeaseSession(Catalog catalog, long id) {
        this.catalog = catalog;
        this.id = id;
    }

    long id() {
        return id;
    }

    synchronized long nextId() {
        return LeaseIds.id(id, ++lastSerial);
    }

    <M> M submit(Command.Builder command, Parser<M> reply) throws IOException {
        long sequence;
        synchronized (this) {
            sequence = nextSequence++;
            commandsUnderWay.add(sequence);
            command.setLease(id).setSequence(sequence).setFinishedBelow(commandsUnderWay.first());
        }
        try {
            return catalog.send(command, reply);
        } catch (RefusedException e) {
            if (e.refusal() == Refusal.LEASE_CLOSED) {
                retire();
            }
            throw e;
        } finally {
            synchronized (this) {
                commandsUnderWay.remove(sequence);
            }
        }
    }

    /** False once it is retired. */
    synchronized boolean hold() {
        if (!retired) {
            holders++;
        }
        return !retired;
    }

    synchronized void letGo() {
        holders--;
    }

    /** Admits no new holder. */
    synchronized void retire() {
        retired = true;
    }

    synchronized boolean isSpent() {
        return retired && holders == 0;
    }
}
