package io.rackweave.stripes.read;

import io.netty.buffer.ByteBuf;
import io.rackweave.config.NodeId;
import io.rackweave.metadata.proto.Holder;
import io.rackweave.stripes.read.WindowPlanner.Planned;
import io.rackweave.stripes.read.WindowPlanner.Standing;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.function.Predicate;

/** Gets one window's pieces: asks others in place of those that fail, and beside those that are late. */
final class WindowRead implements AutoCloseable {
    /** A node that the failure detector has given up, and that sends nothing for this long, will send nothing. */
    private static final long LAST_CHANCE_NANOS = 1_500_000_000;

    /** After a pause of this process, answers that came meanwhile have yet to be taken off their sockets. */
    private static final long CATCH_UP_NANOS = 200_000_000;

    private final ReadContext context;
    private final Window window;
    private final WindowPlanner planner;
    private final Assembler assembler;
    private final Function<Request, Piece> fetcher;
    private final List<Piece> pieces = new ArrayList<>();
    private final Set<Holder> failed = new HashSet<>();
    private final long startedAt;
    private long lookedAt;
    private long watchingSince;
    private boolean asPlanned = true;
    private boolean lacksPieces;

    WindowRead(ReadContext context, Window window, WindowPlanner planner, Function<Request, Piece> fetcher) {
        this.context = context;
        this.window = window;
        this.planner = planner;
        this.assembler = planner.assembler();
        this.fetcher = fetcher;
        this.startedAt = context.costs().now();
        this.lookedAt = startedAt;
        this.watchingSince = startedAt;
    }

    Window window() {
        return window;
    }

    long startedAt() {
        return startedAt;
    }

    void start(Planned planned) {
        for (Request request : planned.requests()) {
            pieces.add(fetcher.apply(request));
        }
    }

    /** Takes out the pieces that have failed since the last call. */
    List<Piece.Outcome.Failed> removeFailures() {
        List<Piece.Outcome.Failed> failures = new ArrayList<>(0);
        pieces.removeIf(piece -> {
            if (piece.isPending() || !(piece.outcome() instanceof Piece.Outcome.Failed failure)) {
                return false;
            }
            failures.add(failure);
            failure.culprits().forEach(culprit -> failed.add(culprit.holder()));
            departFromPlan(piece);
            lacksPieces = true;
            return true;
        });
        return failures;
    }

    private void departFromPlan(Piece piece) {
        asPlanned = false;
        if (piece.request() instanceof Request.Chain && !piece.isHedged()) {
            planner.avoidChains();
            long now = context.costs().now();
            context.rebuildTimes().add(true, piece.span().bytes(), now - startedAt + Deadlines.GRACE_NANOS, now);
        }
    }

    /** Makes up for failed pieces. False if no copies are left that could. */
    boolean replaceFailures() {
        if (!lacksPieces) {
            return true;
        }
        Optional<Planned> planned = planWithout(Piece::isHedged)
                .or(() -> planner.planRest(window, spans(_ -> true), untried(Set.of()), Standing.LAST_RESORT));
        planned.ifPresent(this::start);
        lacksPieces = planned.isEmpty();
        return planned.isPresent();
    }

    /** A plan that counts neither on these pieces, unless they have arrived, nor on their nodes. */
    private Optional<Planned> planWithout(Predicate<Piece> doubted) {
        Set<NodeId> nodes = new HashSet<>();
        List<Span> counted = new ArrayList<>();
        for (Piece piece : pieces) {
            if (piece.hasArrived() || !doubted.test(piece)) {
                counted.add(piece.span());
            } else if (piece.request() instanceof Request.Copy copy) {
                nodes.add(copy.source().node());
            }
        }
        return planner.planRest(window, counted, untried(nodes), Standing.GOOD);
    }

    private List<Source> untried(Set<NodeId> except) {
        return WindowPlanner.matching(
                planner.sources(window),
                source -> !failed.contains(source.holder()) && !except.contains(source.node()));
    }

    private List<Span> spans(Predicate<Piece> test) {
        return pieces.stream().filter(test).map(Piece::span).toList();
    }

    /** Asks other holders for what is overdue. The first answers that suffice are used. */
    void hedge(long now) {
        if (now - lookedAt > Deadlines.GRACE_NANOS) {
            watchingSince = now;
        }
        lookedAt = now;
        Set<Piece> late = new HashSet<>();
        List<Piece> stalled = new ArrayList<>(0);
        boolean urgent = false;
        for (Piece piece : pieces) {
            if (!piece.isPending()) {
                continue;
            }
            boolean doubted = false;
            if (piece.request() instanceof Request.Copy copy) {
                doubted = planner.standing(copy.source()) != Standing.GOOD;
                giveUpIfDown(piece, copy.source(), now);
            }
            if (piece.isHedged()) {
                continue;
            }
            boolean stalls = stalls(piece, now);
            if (stalls) {
                stalled.add(piece);
            }
            urgent |= doubted || stalls;
            if (doubted || stalls || isLate(piece, now)) {
                late.add(piece);
            }
        }
        if (urgent && !hedge(late, stalled, true)) {
            // There may be stand-ins for the pieces that will never come, though not for all that are late.
            late.removeIf(piece -> !stalled.contains(piece));
            hedge(late, stalled, true);
        } else if (!urgent) {
            hedge(late, stalled, false);
        }
    }

    private boolean hedge(Set<Piece> late, List<Piece> stalled, boolean urgent) {
        if (late.isEmpty()) {
            return false;
        }
        Planned planned =
                planWithout(piece -> piece.isHedged() || late.contains(piece)).orElse(null);
        if (planned == null || !(urgent || context.allowance().spend(planned.requestedBytes()))) {
            return false;
        }
        for (Piece piece : late) {
            departFromPlan(piece);
            piece.markHedged();
        }
        for (Piece piece : stalled) {
            if (piece.request() instanceof Request.Copy copy && piece.isPending()) {
                context.costs().meter(copy.source().node()).markSilent();
            }
        }
        start(planned);
        return true;
    }

    private boolean isLate(Piece piece, long now) {
        return piece.deadlines().isLate(now)
                && context.allowance().covers(piece.span().bytes());
    }

    private boolean stalls(Piece piece, long now) {
        if (!(piece.request() instanceof Request.Copy copy)) {
            return piece.deadlines().isLate(now);
        }
        // While the window's other pieces are only just coming in, the delay is not this node's own.
        for (Piece other : pieces) {
            if (!other.isPending()
                    && other.outcome() instanceof Piece.Outcome.Arrived arrived
                    && now - arrived.at() < Deadlines.GRACE_NANOS) {
                return false;
            }
        }
        return piece.deadlines().isStalled(answeredAt(copy.source()), now);
    }

    private void giveUpIfDown(Piece piece, Source source, long now) {
        if (piece.deadlines().silentFor(answeredAt(source), now) > LAST_CHANCE_NANOS
                && now - watchingSince > CATCH_UP_NANOS
                && !context.view().isAvailable(source.holder())) {
            piece.giveUp("node " + source.node() + " is down");
        }
    }

    private long answeredAt(Source source) {
        return context.costs().meter(source.node()).answeredAt();
    }

    boolean isComplete() {
        if (asPlanned) {
            for (Piece piece : pieces) {
                if (!piece.hasArrived()) {
                    return false;
                }
            }
            return true;
        }
        return window.bands(spans(Piece::hasArrived)).stream().allMatch(assembler::suffices);
    }

    /** Once it is complete. */
    List<ByteBuf> assemble() {
        if (!asPlanned) {
            return assembler.assemble(
                    window, pieces.stream().filter(Piece::hasArrived).toList());
        }
        timeRebuild();
        return assembler.assemble(window, pieces);
    }

    private void timeRebuild() {
        boolean chained = pieces.getFirst().request() instanceof Request.Chain;
        if (window.wanted().size() == 1 && (chained || pieces.size() > 1)) {
            long nanos = 0;
            for (Piece piece : pieces) {
                nanos = Math.max(nanos, ((Piece.Outcome.Arrived) piece.outcome()).at() - startedAt);
            }
            context.rebuildTimes().add(chained, window.wanted().getFirst().bytes(), nanos, startedAt + nanos);
        }
    }

    @Override
    public void close() {
        pieces.forEach(Piece::close);
        pieces.clear();
    }
}
