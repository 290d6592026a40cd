package io.rackweave.s3.policy;

import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** One statement of a policy. */
record Statement(
        Effect effect, Principals principals, Patterns actions, Patterns resources, List<Condition> conditions) {
    /** Whom a statement is about: these users, or with {@code negated} all others, anonymous callers among them. */
    record Principals(boolean everyone, Set<String> users, boolean negated) {
        static final Principals EVERYONE = new Principals(true, Set.of(), false);

        boolean include(@Nullable String user) {
            return (everyone || (user != null && users.contains(user))) != negated;
        }
    }

    /** What matches one of the globs, or with {@code negated} none. */
    record Patterns(List<Glob> globs, boolean ignoreCase, boolean negated) {
        boolean include(String name, Facts facts) {
            return globs.stream().anyMatch(glob -> glob.matches(name, facts, ignoreCase)) != negated;
        }
    }

    boolean concerns(@Nullable String user, String action) {
        return principals.include(user) && actions.include(action, Facts.NONE);
    }

    boolean appliesTo(Question question) {
        return concerns(question.user(), question.action())
                && resources.include(question.resource(), question.facts())
                && conditions.stream().allMatch(condition -> condition.holds(question.facts()));
    }

    boolean isPublic() {
        return effect == Effect.ALLOW
                && principals.everyone()
                && conditions.stream().noneMatch(Condition::pinsCaller);
    }
}
