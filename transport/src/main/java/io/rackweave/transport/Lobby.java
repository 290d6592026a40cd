package io.rackweave.transport;

import io.netty.channel.Channel;
import java.util.LinkedHashSet;
import java.util.SequencedSet;
import org.jspecify.annotations.Nullable;

/**
 * Bounds the accepted connections that have not yet shown who they are. When it is full the oldest goes, since turning
 * the newest away would let idle strangers lock everyone else out.
 */
public final class Lobby {
    private final int capacity;
    private final SequencedSet<Channel> waiting = new LinkedHashSet<>();

    public Lobby(int capacity) {
        this.capacity = capacity;
    }

    public void enter(Channel channel) {
        Channel oldest = addAndOverflow(channel);
        var _ = channel.closeFuture().addListener(_ -> leave(channel));
        if (oldest != null) {
            var _ = oldest.close();
        }
    }

    public synchronized void leave(Channel channel) {
        waiting.remove(channel);
    }

    private synchronized @Nullable Channel addAndOverflow(Channel channel) {
        waiting.add(channel);
        return waiting.size() > capacity ? waiting.removeFirst() : null;
    }
}
