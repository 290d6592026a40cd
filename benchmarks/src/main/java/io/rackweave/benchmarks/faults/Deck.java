package io.rackweave.benchmarks.faults;

import java.util.ArrayList;
import java.util.Collections;
import java.util.Iterator;
import java.util.List;
import java.util.function.Predicate;
import java.util.random.RandomGenerator;

/** Deals its cards in random order, all before any again, so that a rare one is sure to come. */
final class Deck<T> {
    private final List<T> cards;
    private final RandomGenerator random;
    private final List<T> left = new ArrayList<>();

    Deck(List<T> cards, RandomGenerator random) {
        this.cards = cards;
        this.random = random;
    }

    /** Plays the first card that can be played; the others stay for later. False if none can. */
    boolean play(Predicate<T> attempt) {
        if (playFromLeft(attempt)) return true;
        var fresh = new ArrayList<>(cards);
        fresh.removeAll(left);
        Collections.shuffle(fresh, random);
        left.addAll(fresh);
        return playFromLeft(attempt);
    }

    private boolean playFromLeft(Predicate<T> attempt) {
        for (Iterator<T> next = left.iterator(); next.hasNext(); ) {
            if (attempt.test(next.next())) {
                next.remove();
                return true;
            }
        }
        return false;
    }
}
