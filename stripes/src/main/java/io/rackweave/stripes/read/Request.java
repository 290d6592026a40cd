package io.rackweave.stripes.read;

import java.util.List;

/** A span to ask for. */
sealed interface Request {
    Span span();

    List<Source> sources();

    /** From a holder of its chunk. */
    record Copy(Span span, Source source) implements Request {
        @Override
        public List<Source> sources() {
            return List.of(source);
        }
    }

    /** Rebuilt along a chain of holders of other chunks, from the far end to the gateway. */
    record Chain(Span span, List<Source> sources, double predictedNanos) implements Request {}
}
