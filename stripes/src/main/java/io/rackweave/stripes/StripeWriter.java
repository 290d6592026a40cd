package io.rackweave.stripes;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufAllocator;
import io.rackweave.chunkstore.ChunkClient;
import io.rackweave.config.NodeId;
import io.rackweave.config.StorageClass;
import io.rackweave.ec.Codec;
import io.rackweave.ec.Kernel;
import io.rackweave.metadata.Lease;
import io.rackweave.metadata.proto.CodeSpec;
import io.rackweave.metadata.proto.Stripe;
import io.rackweave.stripes.read.StripeRead;
import io.rackweave.stripes.read.StripeReader;
import io.rackweave.transport.Purpose;
import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/** Encodes bytes into durable stripes, a row at a time. The caller publishes the record under the same lease. */
public final class StripeWriter {
    public static final int CELL_BYTES = 256 << 10;
    public static final int CHUNK_BYTES = 64 << 20;

    private static final int MOST_REWRITES = 2;

    private final Placer placer;
    private final ChunkClient chunks;
    private final StripeReader reader;
    private final BufferBudget budget;
    private final ByteBufAllocator allocator;
    private final Kernel kernel;
    private final @Nullable Spools spools;
    private final Map<CodeSpec, Codec> codecs = new ConcurrentHashMap<>();
    private final Set<ChunkUploads> underWay = ConcurrentHashMap.newKeySet();

    /** The budget must not be the reader's, since a rewrite takes from both. */
    public StripeWriter(
            Placer placer,
            ChunkClient chunks,
            StripeReader reader,
            BufferBudget budget,
            ByteBufAllocator allocator,
            Kernel kernel) {
        this(placer, chunks, reader, budget, allocator, kernel, null);
    }

    /** Without spools, a few slow clients can hold the whole budget while all other uploads wait. */
    public StripeWriter(
            Placer placer,
            ChunkClient chunks,
            StripeReader reader,
            BufferBudget budget,
            ByteBufAllocator allocator,
            Kernel kernel,
            @Nullable Spools spools) {
        this.spools = spools;
        this.placer = placer;
        this.chunks = chunks;
        this.reader = reader;
        this.budget = budget;
        this.allocator = allocator;
        this.kernel = kernel;
    }

    /** Uploads are patient with slow clients, so only the failure detector can end the wait for a frozen node. */
    public void giveUpOn(NodeId node) {
        underWay.forEach(uploads -> uploads.giveUpOn(node));
    }

    /** Writes the feed's next bytes, as many as fit into one stripe of the class. */
    public Stripe write(Lease lease, StorageClass storageClass, ByteFeed feed) throws IOException {
        long bytes = Math.min(feed.remaining(), (long) storageClass.data() * CHUNK_BYTES);
        return new Job(lease, storageClass, lease.nextId(), bytes, Purpose.WRITE).writeWhole(feed, 0);
    }

    /** Whether a stripe written now would be as wide as its class asks. */
    public boolean isFullWidth(StorageClass storageClass) {
        return placer.isFullWidth(storageClass);
    }

    /** Writes all of the feed into one stripe, however large, so that offsets into its bytes stay what they were. */
    public Stripe writeAsOne(Lease lease, StorageClass storageClass, ByteFeed feed, Purpose purpose)
            throws IOException {
        return new Job(lease, storageClass, lease.nextId(), feed.remaining(), purpose).writeWhole(feed, 0);
    }

    /** Writes a stripe's bytes again under its id, with a new epoch and the widest code that fits now. */
    public Stripe rewrite(Lease lease, StorageClass storageClass, Stripe old, Purpose purpose) throws IOException {
        return new Job(lease, storageClass, old.getId(), old.getDataBytes(), purpose).rewrite(old);
    }

    /** The writing of one stripe, with as many attempts as nodes that fail under it make necessary. */
    private final class Job {
        private final Lease lease;
        private final StorageClass storageClass;
        private final long id;
        /** The most that the stripe takes. A feed of unknown length may end sooner. */
        private final long bytes;

        private final Purpose purpose;
        private final Set<NodeId> failed = new HashSet<>();
        private int rewrites;

        Job(Lease lease, StorageClass storageClass, long id, long bytes, Purpose purpose) {
            this.lease = lease;
            this.storageClass = storageClass;
            this.id = id;
            this.bytes = bytes;
            this.purpose = purpose;
        }

        Stripe rewrite(Stripe source) throws IOException {
            try (StripeRead read = reader.open(source, 0, source.getDataBytes(), purpose);
                    var feed = new ByteFeed(read::next, source.getDataBytes())) {
                return writeWhole(feed, lease.nextId());
            }
        }

        /** A client's bytes come only once, so a stripe that lost chunks on the way is written again from the rest. */
        Stripe writeWhole(ByteFeed feed, long epoch) throws IOException {
            Stripe stripe = attempt(feed, epoch);
            int copies = Stripes.repetition(stripe.getCode());
            if (stripe.getChunksList().stream().allMatch(chunk -> chunk.getHoldersCount() == copies)) {
                return stripe;
            }
            if (rewrites++ == MOST_REWRITES) {
                throw new NoRoomException("nodes " + failed + " failed one after another during a write", false);
            }
            return rewrite(stripe);
        }

        /**
         * Only spare room is held while a client sends. Without any, the client's bytes go to disk until some comes free
         * or the stripe's are all there, so the rest of the budget never waits for a client.
         */
        private BufferBudget.Share takeRoom(long buffered, ByteFeed feed) throws IOException {
            BufferBudget.Share spare = null;
            if (spools != null && purpose == Purpose.WRITE && rewrites == 0) {
                do {
                    spare = budget.takeIfSpare(buffered);
                } while (spare == null && feed.spoolPast(bytes, spools));
            }
            return spare != null ? spare : budget.take(buffered);
        }

        private Stripe attempt(ByteFeed feed, long epoch) throws IOException {
            // A row being filled, and one on its way out.
            long buffered = storageClass.chunks() * Math.min(Math.ceilDiv(bytes, storageClass.data()), 2 * CELL_BYTES);
            try (var _ = takeRoom(buffered, feed)) {
                Placer.Draft draft = placer.place(storageClass, bytes, failed);
                Stripe.Builder stripe = draft.stripe().setId(id).setEpoch(epoch);
                int k = stripe.getCode().getData();
                long written = 0;
                Codec codec = codecs.computeIfAbsent(stripe.getCode(), spec -> new Codec(Stripes.code(spec), kernel));
                var uploads =
                        new ChunkUploads(draft, lease, chunks, placer.health().detector(), purpose);
                underWay.add(uploads);
                feed.keepAlive(uploads);
                try (uploads) {
                    uploads.giveUpOnDownNodes();
                    while (written < bytes && feed.remaining() > 0) {
                        int rowBytes =
                                feed.available((int) Math.min(bytes - written, (long) k * CELL_BYTES), allocator);
                        writeRow(feed, rowBytes, k, codec, uploads);
                        written += rowBytes;
                    }
                    stripe.addAllChunks(uploads.seal());
                    failed.addAll(uploads.failedNodes());
                } finally {
                    feed.keepAlive(null);
                    underWay.remove(uploads);
                }
                return stripe.setCellBytes(CELL_BYTES)
                        .setDataBytes(written)
                        .setChunkBytes(new StripeLayout(k, CELL_BYTES, written).chunkBytes())
                        .build();
            }
        }
    }

    private void writeRow(ByteFeed feed, int rowBytes, int k, Codec codec, ChunkUploads uploads) throws IOException {
        int cellBytes = new StripeLayout(k, CELL_BYTES, rowBytes).cellBytesIn(0);
        var cells = new ArrayList<ByteBuf>();
        try {
            long left = rowBytes;
            for (int index = 0; index < k; index++) {
                cells.add(allocator.directBuffer(cellBytes, cellBytes));
                int filled = (int) Math.min(left, cellBytes);
                feed.copyTo(cells.getLast(), filled);
                uploads.append(index, cells.getLast().writeZero(cellBytes - filled));
                left -= filled;
            }
            while (cells.size() < codec.code().chunks()) {
                cells.add(allocator.directBuffer(cellBytes, cellBytes).writerIndex(cellBytes));
            }
            MemorySegment[] memory = cells.stream()
                    .map(cell -> Stripes.segment(cell, 0, cellBytes))
                    .toArray(MemorySegment[]::new);
            codec.encode(Arrays.copyOf(memory, k), Arrays.copyOfRange(memory, k, memory.length), cellBytes);
            for (int index = k; index < cells.size(); index++) {
                uploads.append(index, cells.get(index));
            }
        } finally {
            cells.forEach(ByteBuf::release);
        }
    }
}
