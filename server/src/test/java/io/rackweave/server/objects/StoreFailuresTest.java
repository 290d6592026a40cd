package io.rackweave.server.objects;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import io.rackweave.metadata.raft.UnavailableException;
import io.rackweave.s3.protocol.S3Exception;
import io.rackweave.s3.store.StoreException;
import java.io.IOException;
import org.junit.jupiter.api.Test;

class StoreFailuresTest {
    private static String codeOf(IOException failure) {
        StoreException translated = catchThrowableOfType(
                StoreException.class,
                () -> StoreFailures.translated(() -> {
                    throw failure;
                }));
        return S3Exception.from(translated).error().code();
    }

    @Test
    void onlyAnOverloadedLeaderTellsTheClientToSlowDown() {
        var overload = UnavailableException.overloaded("the queue is full");

        assertThat(codeOf(overload)).isEqualTo("SlowDown");
        assertThat(codeOf(new IOException("no slot", overload))).isEqualTo("SlowDown");
        assertThat(codeOf(new UnavailableException("no leader"))).isEqualTo("ServiceUnavailable");
    }
}
