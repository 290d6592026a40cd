package io.rackweave.server.tls;

import io.netty.handler.ssl.SslContext;
import io.rackweave.config.TlsConfig;
import java.io.IOException;
import java.time.Instant;
import java.time.InstantSource;
import java.util.function.Supplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The certificate for new connections. It follows its files, and outlasts a time in which they are bad. */
public final class ServerCertificate implements Supplier<SslContext> {
    private static final Logger LOG = LoggerFactory.getLogger(ServerCertificate.class);

    private final InstantSource clock;
    private PemFiles served;
    private volatile Instant expiry = Instant.EPOCH;
    private volatile SslContext context;

    public ServerCertificate(TlsConfig config, InstantSource clock) throws IOException {
        this.clock = clock;
        served = PemFiles.read(config);
        context = served.context();
        announce();
    }

    @Override
    public SslContext get() {
        return context;
    }

    /** Compares contents, since a swapped link or a copy may keep a file's time. To be called regularly, by one thread. */
    public void reload() throws IOException {
        try {
            PemFiles files = PemFiles.read(served.config());
            if (!files.equals(served)) {
                context = files.context();
                served = files;
                announce();
            }
        } catch (IOException e) {
            throw new IOException(e.getMessage() + " The last good certificate is still served.", e);
        }
    }

    public Instant expiry() {
        return expiry;
    }

    private void announce() throws IOException {
        Instant end = served.chain().getFirst().getNotAfter().toInstant();
        expiry = end;
        if (end.isBefore(clock.instant())) {
            LOG.warn(
                    "The certificate in {} expired at {}; clients will refuse it",
                    served.config().certificate(),
                    end);
        } else {
            LOG.info(
                    "Serving the certificate in {}, valid until {}",
                    served.config().certificate(),
                    end);
        }
    }
}
