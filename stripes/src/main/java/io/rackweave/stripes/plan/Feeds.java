package io.rackweave.stripes.plan;

import io.netty.buffer.ByteBuf;
import io.rackweave.config.NodeId;
import io.rackweave.stripes.plan.PlanException.Reason;
import io.rackweave.stripes.plan.proto.Feed;
import io.rackweave.stripes.plan.proto.FeedDrained;
import io.rackweave.transport.Method;
import io.rackweave.transport.PeerStream;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** Joins incoming streams of slices to the parts that use them. All nodes start at once, so either may come first. */
final class Feeds {
    static final Method<Feed, FeedDrained> METHOD = new Method<>("plan.feed", Feed.parser(), FeedDrained.parser());

    /** The receiving end of one feed. */
    final class Inlet implements AutoCloseable {
        private final Feed feed;
        private final CountDownLatch claimed = new CountDownLatch(1);
        private final CountDownLatch connected = new CountDownLatch(1);
        private final CountDownLatch closed = new CountDownLatch(1);
        private volatile @Nullable PeerStream stream;

        private Inlet(Feed feed) {
            this.feed = feed;
        }

        ByteBuf receive(NodeId from, int bytes) throws IOException, InterruptedException {
            PeerStream source = connected.await(feed.getPatienceMillis(), TimeUnit.MILLISECONDS) ? stream : null;
            if (source == null) {
                throw new PlanException(from, Reason.STALLED, "it never began to send");
            }
            ByteBuf slice = source.receive();
            if (slice != null && slice.readableBytes() == bytes) {
                return slice;
            }
            if (slice != null) {
                slice.release();
            }
            throw new PlanException(from, Reason.FAILED, "it did not send the slices that the plan calls for");
        }

        @Override
        public void close() {
            inlets.remove(feed, this);
            closed.countDown();
        }
    }

    private final Map<Feed, Inlet> inlets = new ConcurrentHashMap<>();

    Inlet claim(Feed feed) {
        Inlet inlet = inlets.computeIfAbsent(feed, Inlet::new);
        inlet.claimed.countDown();
        return inlet;
    }

    FeedDrained serve(Feed feed, PeerStream stream) throws IOException {
        try (Inlet inlet = inlets.computeIfAbsent(feed, Inlet::new)) {
            inlet.stream = stream;
            inlet.connected.countDown();
            if (!inlet.claimed.await(feed.getPatienceMillis(), TimeUnit.MILLISECONDS)) {
                throw new IOException("no part of that run is here");
            }
            inlet.closed.await();
            return FeedDrained.getDefaultInstance();
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new InterruptedIOException("interrupted while feeding a plan");
        }
    }
}
