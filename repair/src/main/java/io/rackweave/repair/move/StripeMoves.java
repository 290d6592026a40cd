package io.rackweave.repair.move;

import io.rackweave.config.Topology;
import io.rackweave.metadata.proto.Chunk;
import io.rackweave.metadata.proto.Holder;
import io.rackweave.metadata.proto.Stripe;
import java.util.List;
import java.util.stream.Stream;

/** Moves that one change of a stripe's record publishes together, so no layout between the two ever exists. */
record StripeMoves(Stripe stripe, List<Move> moves) {
    static StripeMoves none(Stripe stripe) {
        return new StripeMoves(stripe, List.of());
    }

    StripeMoves plus(Move move) {
        return new StripeMoves(
                stripe, Stream.concat(moves.stream(), Stream.of(move)).toList());
    }

    boolean isEmpty() {
        return moves.isEmpty();
    }

    /** The copies that no move takes away. */
    List<Move> staying() {
        return Move.copiesOf(stripe).stream()
                .filter(copy -> moves.stream().noneMatch(move -> move.from().equals(copy.from())))
                .toList();
    }

    long bytes() {
        return stripe.getChunkBytes() * moves.size();
    }

    long crossings(Topology topology) {
        return moves.stream().filter(move -> move.leavesRack(topology)).count();
    }

    /** The record as it would be, but with the old file ids. */
    Stripe after() {
        return with(moves.stream()
                .map(move -> move.from().toBuilder()
                        .setNode(move.to().node().value())
                        .setDisk(move.to().disk())
                        .build())
                .toList());
    }

    /** The record with one new holder for each move. */
    Stripe with(List<Holder> holders) {
        Stripe.Builder next = stripe.toBuilder();
        for (int index = 0; index < moves.size(); index++) {
            Move move = moves.get(index);
            Chunk.Builder chunk = next.getChunksBuilder(move.chunk());
            chunk.setHolders(chunk.getHoldersList().indexOf(move.from()), holders.get(index));
        }
        return next.build();
    }
}
