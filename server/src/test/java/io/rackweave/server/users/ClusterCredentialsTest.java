package io.rackweave.server.users;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.protobuf.ByteString;
import io.rackweave.config.NodeId;
import io.rackweave.metadata.Catalog;
import io.rackweave.metadata.proto.UserOutcome;
import io.rackweave.metadata.proto.UserRecord;
import io.rackweave.metadata.raft.LocalState;
import io.rackweave.metadata.raft.ReplicatedState;
import io.rackweave.metadata.raft.UnavailableException;
import io.rackweave.metadata.state.CatalogLogic;
import io.rackweave.s3.store.StoreException;
import io.rackweave.server.keys.KeyRing;
import io.rackweave.server.objects.ClusterBuckets;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Clock;
import java.time.Instant;
import java.util.Random;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Two nodes over one catalog, one of which counts its queries. */
class ClusterCredentialsTest {
    private static final String CLUSTER_SECRET = "a cluster secret for this test";

    @Test
    void aRememberedKeyCostsNoQueryUntilAnyReplyTellsOfAChange(@TempDir Path directory) throws IOException {
        try (var state = new LocalState(directory, new CatalogLogic(), Clock.systemUTC())) {
            var queries = new AtomicInteger();
            UserStore elsewhere = node("a1", state, new AtomicInteger());
            UserStore here = node("b1", state, queries);
            var credentials = new ClusterCredentials(new KeyPair("rootkey", "root secret"), here);
            assertThat(credentials.findLatest("rootkey").user()).isEqualTo("root");
            assertThat(queries).hasValue(0);

            var key = elsewhere.seal("ann", new KeyPair("annkey", "ann's secret"), Instant.EPOCH);
            elsewhere.put(UserRecord.newBuilder().setName("ann").addKeys(key).build());
            assertThat(credentials.find("annkey").secret()).isEqualTo("ann's secret");
            queries.set(0);
            lookUpMissingBucket(here);
            assertThat(credentials.find("annkey")).isNotNull();
            assertThat(queries).hasValue(1);

            UserRecord before = elsewhere.named("ann");
            assertThat(elsewhere.put(before.toBuilder().clearKeys().build())).isEqualTo(UserOutcome.Kind.DONE);
            assertThat(elsewhere.put(before))
                    .as("a change made on an old record")
                    .isEqualTo(UserOutcome.Kind.STALE);
            lookUpMissingBucket(here);
            assertThat(credentials.find("annkey")).isNull();
        }
    }

    private static void lookUpMissingBucket(UserStore node) {
        assertThatThrownBy(() -> new ClusterBuckets(node.catalog()).get("missing"))
                .isInstanceOf(StoreException.class);
    }

    private static UserStore node(String id, ReplicatedState state, AtomicInteger queries) {
        var counting = new ReplicatedState() {
            @Override
            public ByteString submit(ByteString command) throws UnavailableException {
                return state.submit(command);
            }

            @Override
            public ByteString query(ByteString query) throws UnavailableException {
                queries.incrementAndGet();
                return state.query(query);
            }
        };
        var catalog = new Catalog(counting, new NodeId(id), System::nanoTime);
        return new UserStore(catalog, new KeyRing(catalog, CLUSTER_SECRET, Clock.systemUTC(), new Random(1)));
    }
}
