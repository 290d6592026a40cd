package io.rackweave.repair.scrub;

import io.rackweave.config.NodeId;
import io.rackweave.ec.Code;
import io.rackweave.metadata.proto.Holder;
import io.rackweave.metadata.proto.Stripe;
import io.rackweave.repair.jobs.Job;
import io.rackweave.repair.proto.SignReply;
import io.rackweave.repair.proto.SignRequest;
import io.rackweave.repair.recovery.Cluster;
import io.rackweave.stripes.Stripes;
import io.rackweave.transport.Futures;
import io.rackweave.transport.Parcel;
import io.rackweave.transport.PeerException;
import io.rackweave.transport.Purpose;
import io.rackweave.transport.Transport;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;

/** Has the holders of one stripe read it, a piece at a time, and compares their signatures. */
final class StripeCheck {
    private static final int PIECE_BYTES = 4 << 20;
    private static final Duration TIMEOUT = Duration.ofSeconds(60);

    /**
     * What was wrong.
     *
     * @param damaged the files that are missing or fail their checksums
     * @param unread the nodes whose copies could not be asked for
     * @param misfit says so if chunks that pass their checksums do not fit together
     */
    record Findings(List<Long> damaged, List<String> unread, Optional<String> misfit) {
        boolean isEmpty() {
            return damaged.isEmpty() && unread.isEmpty() && misfit.isEmpty();
        }
    }

    private final Transport transport;
    private final Stripe stripe;
    private final Code code;
    private final int nodes;
    private final Map<Holder, Integer> readable = new LinkedHashMap<>();
    private final List<Long> damaged = new ArrayList<>();
    private final List<String> unread = new ArrayList<>();
    private Optional<String> misfit = Optional.empty();

    StripeCheck(Transport transport, Cluster cluster, Stripe stripe) {
        this.transport = transport;
        this.stripe = stripe;
        this.code = Stripes.code(stripe.getCode());
        Map<NodeId, Set<Long>> disks = cluster.disks();
        this.nodes = Math.max(1, disks.size());
        for (int chunk = 0; chunk < stripe.getChunksCount(); chunk++) {
            for (Holder holder : stripe.getChunks(chunk).getHoldersList()) {
                if (disks.getOrDefault(Stripes.node(holder), Set.of()).contains(holder.getDisk())) {
                    readable.put(holder, chunk);
                } else {
                    unread.add(holder.getNode());
                }
            }
        }
    }

    Findings run(Job job, long seed) throws IOException {
        for (long offset = 0; offset < stripe.getChunkBytes(); offset += PIECE_BYTES) {
            int length = (int) Math.min(PIECE_BYTES, stripe.getChunkBytes() - offset);
            // The throttle is what the average node reads, so a larger cluster takes no longer.
            job.admit((long) length * readable.size() / nodes);
            checkPiece(offset, length, seed + offset);
        }
        return new Findings(damaged, unread, misfit);
    }

    private void checkPiece(long offset, int length, long seed) throws IOException {
        Map<Holder, CompletableFuture<Parcel<SignReply>>> answers = new LinkedHashMap<>();
        readable.forEach((holder, chunk) -> {
            SignRequest request = SignRequest.newBuilder()
                    .setFile(holder.getFile())
                    .setStripe(stripe.getId())
                    .setChunk(chunk)
                    .setEpoch(stripe.getChunks(chunk).getEpoch())
                    .setChecksum(stripe.getChunks(chunk).getChecksum())
                    .setOffset(offset)
                    .setLength(length)
                    .setSeed(seed)
                    .build();
            var node = Stripes.node(holder);
            answers.put(holder, transport.call(node, Signer.SIGN, Purpose.SCRUB, Parcel.of(request), TIMEOUT));
        });
        SortedMap<Integer, byte[]> signatures = new TreeMap<>();
        for (var answer : answers.entrySet()) {
            Holder holder = answer.getKey();
            try (Parcel<SignReply> reply = Futures.await(answer.getValue())) {
                if (reply.message().getSignature().size() == Signatures.BYTES) {
                    note(
                            Objects.requireNonNull(readable.get(holder)),
                            reply.message().getSignature().toByteArray(),
                            signatures);
                    continue;
                }
                damaged.add(holder.getFile());
            } catch (PeerException _) {
                unread.add(holder.getNode());
            }
            readable.remove(holder);
        }
        if (misfit.isEmpty() && !signatures.isEmpty() && !Signatures.fit(code, signatures)) {
            List<Integer> suspects = Signatures.suspects(code, signatures);
            misfit = Optional.of(
                    suspects.size() == 1
                            ? "in stripe %016x, chunk %d is the odd one out"
                                    .formatted(stripe.getId(), suspects.getFirst())
                            : "stripe %016x is one".formatted(stripe.getId()));
        }
    }

    /** Parity vouches for one copy of each chunk, and that copy for the others. */
    private void note(int chunk, byte[] signature, Map<Integer, byte[]> signatures) {
        byte[] earlier = signatures.putIfAbsent(chunk, signature);
        if (earlier != null && !Arrays.equals(earlier, signature)) {
            misfit = Optional.of("in stripe %016x, the copies of chunk %d differ".formatted(stripe.getId(), chunk));
        }
    }
}
