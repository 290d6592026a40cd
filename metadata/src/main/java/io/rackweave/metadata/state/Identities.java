package io.rackweave.metadata.state;

import io.rackweave.metadata.proto.FindIdentity;
import io.rackweave.metadata.proto.UserName;
import io.rackweave.metadata.proto.UserOutcome;
import io.rackweave.metadata.proto.UserOutcome.Kind;
import io.rackweave.metadata.proto.UserRecord;
import io.rackweave.metadata.proto.UserRecords;
import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The users, and the index that finds one by an access key or an e-mail address. */
record Identities(Rows rows) {
    private static final int PAGE = 100;

    long revision() {
        return rows.count(Counter.USER_CHANGES);
    }

    UserOutcome put(UserRecord user) {
        UserRecord old = named(user.getName());
        if ((old == null ? 0 : old.getRevision()) != user.getRevision()) return outcome(Kind.STALE);
        if (user.getKeysList().stream().anyMatch(key -> isAnothers(ofAccessKey(key.getId()), user)))
            return outcome(Kind.KEY_TAKEN);
        if (isAnothers(ofEmail(user.getEmail()), user)) return outcome(Kind.EMAIL_TAKEN);
        if (old != null) aliases(old).forEach(rows::delete);
        aliases(user)
                .forEach(alias -> rows.put(
                        alias, UserName.newBuilder().setName(user.getName()).build()));
        rows.put(
                Table.IDENTITIES.key(user.getName()),
                user.toBuilder()
                        .setRevision(rows.nextNumber(Counter.USER_CHANGES))
                        .build());
        return outcome(Kind.DONE);
    }

    UserOutcome remove(UserRecord user) {
        UserRecord old = named(user.getName());
        if (old == null || old.getRevision() != user.getRevision()) return outcome(Kind.STALE);
        aliases(old).forEach(rows::delete);
        rows.delete(Table.IDENTITIES.key(old.getName()));
        rows.nextNumber(Counter.USER_CHANGES);
        return outcome(Kind.DONE);
    }

    UserRecords find(FindIdentity query) {
        List<UserRecord> found = switch (query.getByCase()) {
            case NAME -> Stream.ofNullable(named(query.getName())).toList();
            case ACCESS_KEY -> aliased(ofAccessKey(query.getAccessKey()));
            case EMAIL -> aliased(ofEmail(query.getEmail()));
            case AFTER, BY_NOT_SET ->
                rows.list(
                        Table.IDENTITIES,
                        Table.IDENTITIES.key(query.getAfter()).end(),
                        Table.IDENTITIES.key().end(),
                        PAGE);
        };
        return UserRecords.newBuilder()
                .addAllUsers(found)
                .setRevision(revision())
                .build();
    }

    private @Nullable UserRecord named(String name) {
        return rows.get(Table.IDENTITIES, Table.IDENTITIES.key(name));
    }

    private List<UserRecord> aliased(Key alias) {
        UserName owner = rows.get(Table.ALIASES, alias);
        return owner == null
                ? List.of()
                : List.of(rows.require(Table.IDENTITIES, Table.IDENTITIES.key(owner.getName())));
    }

    private boolean isAnothers(Key alias, UserRecord user) {
        UserName owner = rows.get(Table.ALIASES, alias);
        return owner != null && !owner.getName().equals(user.getName());
    }

    private static Stream<Key> aliases(UserRecord user) {
        Stream<Key> keys = user.getKeysList().stream().map(key -> ofAccessKey(key.getId()));
        return user.getEmail().isEmpty() ? keys : Stream.concat(keys, Stream.of(ofEmail(user.getEmail())));
    }

    private static Key ofAccessKey(String id) {
        return Table.ALIASES.key("key").with(id);
    }

    private static Key ofEmail(String address) {
        return Table.ALIASES.key("email").with(address.toLowerCase(Locale.ROOT));
    }

    private static UserOutcome outcome(Kind kind) {
        return UserOutcome.newBuilder().setKind(kind).build();
    }
}
