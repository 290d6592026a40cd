package io.rackweave.server.users;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.protobuf.ByteString;
import io.rackweave.metadata.Catalog;
import io.rackweave.metadata.proto.AccessKeyRecord;
import io.rackweave.metadata.proto.Command;
import io.rackweave.metadata.proto.FindIdentity;
import io.rackweave.metadata.proto.Query;
import io.rackweave.metadata.proto.UserOutcome;
import io.rackweave.metadata.proto.UserRecord;
import io.rackweave.metadata.proto.UserRecords;
import io.rackweave.server.keys.KeyRing;
import java.io.IOException;
import java.time.Instant;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The catalog's users. A secret is sealed before it leaves this node, so neither Raft's log nor RocksDB holds it. */
public record UserStore(Catalog catalog, KeyRing keys) {
    public @Nullable UserRecord named(String name) throws IOException {
        return one(FindIdentity.newBuilder().setName(name));
    }

    public List<UserRecord> pageAfter(String name) throws IOException {
        return find(FindIdentity.newBuilder().setAfter(name)).getUsersList();
    }

    /** Takes effect only if the user is still at the record's revision. */
    public UserOutcome.Kind put(UserRecord user) throws IOException {
        return catalog.submit(Command.newBuilder().setPutUser(user), UserOutcome.parser())
                .getKind();
    }

    public UserOutcome.Kind remove(UserRecord user) throws IOException {
        var named = UserRecord.newBuilder().setName(user.getName()).setRevision(user.getRevision());
        return catalog.submit(Command.newBuilder().setRemoveUser(named), UserOutcome.parser())
                .getKind();
    }

    public AccessKeyRecord seal(String user, KeyPair pair, Instant now) throws IOException {
        byte[] sealed = keys.seal(KeyRing.SECRETS, pair.secretKey().getBytes(UTF_8), context(user, pair.accessKey()));
        return AccessKeyRecord.newBuilder()
                .setId(pair.accessKey())
                .setSealedSecret(ByteString.copyFrom(sealed))
                .setCreatedMillis(now.toEpochMilli())
                .build();
    }

    String secretOf(String user, AccessKeyRecord key) throws IOException {
        return new String(
                keys.open(KeyRing.SECRETS, key.getSealedSecret().toByteArray(), context(user, key.getId())), UTF_8);
    }

    @Nullable
    UserRecord one(FindIdentity.Builder query) throws IOException {
        UserRecords found = find(query);
        return found.getUsersCount() == 0 ? null : found.getUsers(0);
    }

    UserRecords find(FindIdentity.Builder query) throws IOException {
        return catalog.query(Query.newBuilder().setIdentities(query), UserRecords.parser());
    }

    private static String context(String user, String accessKey) {
        return "user:" + user + ":" + accessKey;
    }
}
