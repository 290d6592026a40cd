package io.rackweave.stripes.read;

import io.rackweave.metadata.proto.Holder;
import io.rackweave.metadata.proto.Stripe;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;

/** Puts what one read's windows lack to the {@link ReadPlanner}, offering the holders that are most likely to answer. */
final class WindowPlanner {
    /** How likely a copy is to answer, most likely first. */
    enum Standing {
        GOOD,
        /** Its node stalled or broke a connection lately. */
        SILENT,
        /** Known to be down or gone, or it failed earlier in this read. */
        LAST_RESORT
    }

    /** The plans for the bands of a window, and what they ask for. */
    record Planned(List<ReadPlan> plans, List<Request> requests, long bufferBytes) {
        long requestedBytes() {
            long bytes = 0;
            for (Request request : requests) {
                bytes += request.span().bytes();
            }
            return bytes;
        }
    }

    private final ReadContext context;
    private final Stripe stripe;
    private final Assembler assembler;
    private final Set<Holder> shunned = new HashSet<>();
    private boolean chainsWork = true;

    WindowPlanner(ReadContext context, Stripe stripe) {
        this.context = context;
        this.stripe = stripe;
        this.assembler = context.assembler(stripe);
    }

    Assembler assembler() {
        return assembler;
    }

    /** False if it already was shunned. */
    boolean shun(Holder holder) {
        return shunned.add(holder);
    }

    void avoidChains() {
        chainsWork = false;
    }

    List<Source> sources(Window window) {
        boolean bulk = window.widest().bytes() >= PeerMeter.BULK_BYTES;
        PeerCosts costs = context.costs();
        Cost typical = costs.typical();
        long now = costs.now();
        List<Source> sources = new ArrayList<>(stripe.getChunksCount());
        for (int chunk = 0; chunk < stripe.getChunksCount(); chunk++) {
            for (Holder holder : stripe.getChunks(chunk).getHoldersList()) {
                sources.add(costs.source(chunk, holder, bulk, typical, now));
            }
        }
        return sources;
    }

    /** The longest that a byte takes from a holder that is up. Infinite until large calls have been timed. */
    double slowestByteNanos(Window like) {
        double slowest = context.costs().norms().byteNanos();
        if (slowest == 0) {
            return Double.POSITIVE_INFINITY;
        }
        for (Source source : sources(like)) {
            if (standing(source) == Standing.GOOD) {
                slowest = Math.max(slowest, source.proven().byteNanos());
            }
        }
        return slowest;
    }

    Standing standing(Source source) {
        if (!context.view().isAvailable(source.holder()) || (!shunned.isEmpty() && shunned.contains(source.holder()))) {
            return Standing.LAST_RESORT;
        }
        return context.costs().meter(source.node()).isSilent() ? Standing.SILENT : Standing.GOOD;
    }

    /** Tries the sources of each standing down to the given one, until they suffice. */
    Optional<Planned> plan(Window window, List<Source> sources, Standing worst) {
        return plan(window, List.of(), sources, worst, chainsWork);
    }

    /** The same after a fault. It takes no chain, since the client has waited once and a chain may hide another. */
    Optional<Planned> planRest(Window window, List<Span> inHand, List<Source> sources, Standing worst) {
        return plan(window, inHand, sources, worst, false);
    }

    private Optional<Planned> plan(
            Window window, List<Span> inHand, List<Source> sources, Standing worst, boolean mayChain) {
        List<Window.Band> bands = new ArrayList<>(window.bands(inHand));
        bands.removeIf(assembler::suffices);
        for (Standing standing : Standing.values()) {
            boolean chain = mayChain && standing == Standing.GOOD;
            Optional<Planned> planned =
                    plan(bands, matching(sources, source -> standing(source).compareTo(standing) <= 0), chain);
            if (planned.isPresent() || standing == worst) {
                return planned;
            }
        }
        return Optional.empty();
    }

    static List<Source> matching(List<Source> sources, Predicate<Source> test) {
        List<Source> matching = new ArrayList<>(sources);
        matching.removeIf(test.negate());
        return matching;
    }

    private Optional<Planned> plan(List<Window.Band> bands, List<Source> sources, boolean chain) {
        List<ReadPlan> plans = new ArrayList<>(bands.size());
        List<Request> requests = new ArrayList<>();
        long bufferBytes = 0;
        for (Window.Band band : bands) {
            boolean mayChain = chain && band.wanted().cardinality() == 1;
            ReadPlan plan = context.planner()
                    .plan(new ReadProblem(
                            assembler.codec().code(),
                            band.wanted(),
                            band.inHand(),
                            band.bytes(),
                            sources,
                            context.costs().typical(),
                            stripe.getId(),
                            mayChain
                                    ? context.rebuildTimes()
                                            .of(band.bytes(), context.costs().now())
                                    : null))
                    .orElse(null);
            if (plan == null) {
                return Optional.empty();
            }
            plans.add(plan);
            bufferBytes += addRequests(plan, band, requests);
        }
        return Optional.of(new Planned(plans, requests, bufferBytes));
    }

    /** Returns the bytes of the buffers that the band needs: for what is fetched, and for what is made from it. */
    private static long addRequests(ReadPlan plan, Window.Band band, List<Request> requests) {
        if (plan.strategy() == ReadPlan.Strategy.CHAIN) {
            List<Source> path =
                    plan.fetches().stream().map(ReadPlan.Fetch::source).toList();
            Span span = new Span(band.wanted().nextSetBit(0), band.from(), band.to());
            requests.add(new Request.Chain(span, path, plan.nanos()));
            return band.bytes();
        }
        long bytes = (long) band.wanted().cardinality() * band.bytes();
        for (ReadPlan.Fetch fetch : plan.fetches()) {
            boolean passedOn = fetch.bytes() == band.bytes()
                    && band.wanted().get(fetch.source().chunk());
            bytes += passedOn ? 0 : fetch.bytes();
            add(fetch.source(), band.from() + fetch.from(), band.from() + fetch.to(), requests);
        }
        return bytes;
    }

    /** Neighbouring spans of one copy make one call. */
    private static void add(Source source, long from, long to, List<Request> requests) {
        for (int i = 0; i < requests.size(); i++) {
            if (requests.get(i) instanceof Request.Copy(Span span, Source earlier)
                    && span.to() == from
                    && earlier.equals(source)) {
                requests.set(i, new Request.Copy(new Span(span.chunk(), span.from(), to), source));
                return;
            }
        }
        requests.add(new Request.Copy(new Span(source.chunk(), from, to), source));
    }
}
