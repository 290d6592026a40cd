package io.rackweave.stripes.plan;

import io.netty.buffer.ByteBuf;
import io.rackweave.config.NodeId;
import io.rackweave.stripes.plan.proto.FeedDrained;
import io.rackweave.stripes.plan.proto.Operand;
import io.rackweave.stripes.plan.proto.Sum;
import io.rackweave.transport.Futures;
import io.rackweave.transport.OutgoingStream;
import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;

/** Computes one node's steps of one route, a slice at a time: read, multiply, add what comes in, send it on. */
final class LegWorker {
    private final PartRun part;
    private final int route;
    private final List<Sum> sums;
    private final Map<Integer, ReadAhead> sources = new HashMap<>();
    private final Map<Integer, Integer> uses = new HashMap<>();
    private final Map<Integer, Feeds.Inlet> inlets = new HashMap<>();
    private final List<List<OutgoingStream<FeedDrained>>> feeds = new ArrayList<>();

    // The current slice of each source, and of each step.
    private final Map<Integer, ByteBuf> read = new HashMap<>();
    private final Map<Integer, ByteBuf> values = new HashMap<>();

    LegWorker(PartRun part, int route, List<Sum> sums) {
        this.part = part;
        this.route = route;
        this.sums = sums;
        for (Sum sum : sums) {
            for (Operand operand : sum.getOperandsList()) {
                if (operand.hasSource()) {
                    sources.computeIfAbsent(operand.getSource(), source -> part.readAhead(route, source));
                } else {
                    uses.merge(operand.getStep(), 1, Integer::sum);
                }
            }
        }
    }

    void run() throws IOException, InterruptedException {
        try {
            connect();
            Slicing slicing = part.slicing();
            for (long position = slicing.first(route); position < slicing.length(); position += slicing.stride()) {
                part.awaitAdmission(position);
                computeSlice(position, slicing.bytesAt(position));
            }
            inlets.values().forEach(Feeds.Inlet::close);
            // Closing a stream before its slices are taken would cancel them.
            for (var drained : feeds.stream()
                    .flatMap(List::stream)
                    .map(OutgoingStream::finish)
                    .toList()) {
                Futures.await(drained);
            }
        } finally {
            inlets.values().forEach(Feeds.Inlet::close);
            feeds.forEach(streams -> streams.forEach(OutgoingStream::close));
        }
    }

    private void connect() {
        for (Sum sum : sums) {
            feeds.add(sum.getSendToList().stream()
                    .map(node -> part.openFeed(route, sum.getStep(), new NodeId(node)))
                    .toList());
            for (Operand operand : sum.getOperandsList()) {
                if (!operand.getFrom().isEmpty()) {
                    inlets.computeIfAbsent(operand.getStep(), step -> part.claimFeed(route, step));
                }
            }
        }
    }

    private void computeSlice(long position, int bytes) throws IOException, InterruptedException {
        try {
            // The disk comes first, so that a bad chunk is reported without waiting for the nodes upstream.
            for (Map.Entry<Integer, ReadAhead> source : sources.entrySet()) {
                read.put(source.getKey(), source.getValue().next(bytes));
            }
            for (int index = 0; index < sums.size(); index++) {
                Sum sum = sums.get(index);
                ByteBuf value = compute(sum, bytes);
                for (OutgoingStream<FeedDrained> feed : feeds.get(index)) {
                    feed.send(value.retainedDuplicate());
                }
                for (int sink : sum.getSinksList()) {
                    part.putOut(sink, position, value);
                }
            }
        } finally {
            read.values().forEach(ByteBuf::release);
            values.values().forEach(ByteBuf::release);
            read.clear();
            values.clear();
        }
    }

    private ByteBuf compute(Sum sum, int bytes) throws IOException, InterruptedException {
        if (sum.getOperandsCount() == 1 && sum.getOperands(0).getCoefficient() == 1) {
            ByteBuf same = valueOf(sum.getOperands(0), bytes).retain();
            values.put(sum.getStep(), same);
            return same;
        }
        int base = runningSumIn(sum);
        ByteBuf value = base < 0
                ? part.allocator().directBuffer(bytes, bytes).writerIndex(bytes)
                : valueOf(sum.getOperands(base), bytes).retain();
        values.put(sum.getStep(), value);
        MemorySegment total = MemorySegment.ofBuffer(value.nioBuffer());
        for (int index = 0; index < sum.getOperandsCount(); index++) {
            if (index == base) {
                continue;
            }
            Operand operand = sum.getOperands(index);
            long done = 0;
            for (ByteBuffer piece : valueOf(operand, bytes).nioBuffers()) {
                MemorySegment input = MemorySegment.ofBuffer(piece);
                if (index == 0 && base < 0) {
                    part.kernel().multiply(operand.getCoefficient(), input, total.asSlice(done), piece.remaining());
                } else {
                    part.kernel()
                            .multiplyAccumulate(
                                    operand.getCoefficient(), input, total.asSlice(done), piece.remaining());
                }
                done += piece.remaining();
            }
        }
        return value;
    }

    /** An operand that came from another node and that no other sum needs can be added to in place. Else -1. */
    private int runningSumIn(Sum sum) {
        for (int index = 0; index < sum.getOperandsCount(); index++) {
            Operand operand = sum.getOperands(index);
            if (operand.getCoefficient() == 1
                    && !operand.getFrom().isEmpty()
                    && uses.getOrDefault(operand.getStep(), 0) == 1) {
                return index;
            }
        }
        return -1;
    }

    private ByteBuf valueOf(Operand operand, int bytes) throws IOException, InterruptedException {
        if (operand.hasSource()) {
            return Objects.requireNonNull(read.get(operand.getSource()));
        }
        ByteBuf value = values.get(operand.getStep());
        if (value == null) {
            value = Objects.requireNonNull(inlets.get(operand.getStep())).receive(new NodeId(operand.getFrom()), bytes);
            values.put(operand.getStep(), value);
        }
        return value;
    }
}
