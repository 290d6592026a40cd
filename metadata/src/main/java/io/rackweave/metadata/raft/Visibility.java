package io.rackweave.metadata.raft;

import java.util.concurrent.atomic.AtomicLong;

/**
 * Whether the database holds a state that readers may see. The applying thread hides it before it writes half a command.
 * Readers take no lock: they take a mark before they read, and drop their result unless the mark still holds afterwards.
 */
final class Visibility {
    /** Odd while hidden. */
    private final AtomicLong changes = new AtomicLong();

    void hide() {
        if (!isHidden()) {
            changes.incrementAndGet();
        }
    }

    void show() {
        if (isHidden()) {
            changes.incrementAndGet();
        }
    }

    boolean isHidden() {
        return mark() % 2 != 0;
    }

    long mark() {
        return changes.get();
    }

    boolean visibleSince(long mark) {
        return mark % 2 == 0 && mark() == mark;
    }
}
