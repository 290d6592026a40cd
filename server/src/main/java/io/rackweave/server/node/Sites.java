package io.rackweave.server.node;

import io.rackweave.config.S3Config;
import io.rackweave.config.TlsConfig;
import io.rackweave.s3.protocol.Site;
import io.rackweave.server.tls.ServerCertificate;
import java.io.IOException;
import java.time.Duration;

/** How clients reach a node, from its config. */
final class Sites {
    private static final Duration RELOAD_EVERY = Duration.ofSeconds(2);

    private Sites() {}

    static Site of(S3Config s3, Machine machine, Lifetime lifetime) throws StartupException {
        if (s3.tls().isEmpty()) {
            return new Site(s3.domains(), null, true, s3.sseCOverHttp());
        }
        TlsConfig tls = s3.tls().get();
        try {
            var certificate = new ServerCertificate(tls, machine.clock());
            lifetime.every(RELOAD_EVERY, "reloading the certificate", () -> Lifetime.runBlocking(certificate::reload));
            return new Site(s3.domains(), certificate, tls.allowHttp(), s3.sseCOverHttp());
        } catch (IOException e) {
            throw new StartupException(String.valueOf(e.getMessage()));
        }
    }
}
