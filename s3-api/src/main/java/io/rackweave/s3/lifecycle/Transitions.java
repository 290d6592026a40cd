package io.rackweave.s3.lifecycle;

import io.rackweave.s3.store.ObjectInfo;
import io.rackweave.s3.store.ObjectVersion;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Decides which class a bucket's rules want a version in. */
record Transitions(List<Rule> rules, long smallestBytes, Duration day) {
    private record Step(Instant due, String storageClass) {}

    /**
     * The target of the step that came due last, or null if the version stays. Classes have no order but the rules' own,
     * so a version that is already in a later step's class is not brought back.
     */
    @Nullable
    String target(ObjectVersion version, long newer, Instant now) {
        ObjectInfo info = version.info();
        if (info.deleteMarker()) return null;
        var steps = new ArrayList<Step>();
        for (Rule rule : rules) {
            if (!rule.enabled()
                    || rule.transitions().isEmpty()
                    || !rule.filter().matches(info)) continue;
            if (info.size() < smallestBytes && !rule.filter().namesSize()) continue;
            for (Transition transition : rule.transitions()) {
                Instant due = transition.dueAt(version, newer, day);
                if (due != null) steps.add(new Step(due, transition.storageClass()));
            }
        }
        steps.sort(Comparator.comparing(Step::due));
        for (Step step : steps.reversed()) {
            if (step.storageClass().equals(info.storageClass())) return null;
            if (Rule.hasCome(step.due(), now)) return step.storageClass();
        }
        return null;
    }
}
