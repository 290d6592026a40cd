package io.rackweave.server.node;

import io.rackweave.config.AuditConfig;
import io.rackweave.repair.jobs.Jobs;
import io.rackweave.s3.S3Server;
import io.rackweave.s3.ServedRequest;
import io.rackweave.s3.protocol.Site;
import io.rackweave.server.admin.AdminCall;
import io.rackweave.server.admin.AdminRoute;
import io.rackweave.server.admin.SafetyRoute;
import io.rackweave.server.audit.AuditLog;
import io.rackweave.server.metrics.ClusterMetrics;
import io.rackweave.server.metrics.LeaderMetrics;
import io.rackweave.server.metrics.NodeMetrics;
import io.rackweave.server.metrics.ProcessMetrics;
import io.rackweave.server.metrics.RequestMetrics;
import io.rackweave.server.metrics.SafetyMetrics;
import io.rackweave.server.metrics.Scrape;
import io.rackweave.server.tls.ServerCertificate;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A node's metrics and audit log, wired to its parts. */
final class Monitoring {
    /** Twice this, and the second that readiness may take, is well inside Prometheus's default timeout of 10 s. */
    private static final Duration CATALOG_PATIENCE = Duration.ofSeconds(2);

    private final Membership member;
    private final Machine machine;
    private final RequestMetrics requests = new RequestMetrics();
    private final @Nullable AuditLog audit;

    /** Make it before the servers, so that the audit log closes after their last calls. */
    Monitoring(Membership member, Machine machine, Lifetime lifetime) throws StartupException {
        this.member = member;
        this.machine = machine;
        AuditConfig config = member.config().audit().orElse(null);
        audit = config == null ? null : lifetime.own(open(config, member, machine));
    }

    private static AuditLog open(AuditConfig config, Membership member, Machine machine) throws StartupException {
        try {
            return new AuditLog(config, member.self.id(), machine.clock(), machine.files()::space);
        } catch (IOException e) {
            throw new StartupException("The audit log has no directory. "
                    + StartupException.about(config.directory(), e).getMessage());
        }
    }

    void served(ServedRequest request) {
        requests.count(request);
        if (audit != null) {
            audit.record(request);
        }
    }

    void called(AdminCall call) {
        requests.count(call);
        if (audit != null) {
            audit.record(call);
        }
    }

    AdminRoute route(Readiness readiness, DataPaths paths, Jobs jobs, S3Server s3, Site site) {
        List<Scrape.Source> sources = List.of(
                requests,
                new NodeMetrics(member.self.id(), member.health, member.traffic),
                new ProcessMetrics(machine.loops().allocator(), machine.readBuffers(), machine.writeBuffers()),
                onTheLeader(new ClusterMetrics(member.catalog, member.raft, member.health, jobs, machine.clock())),
                onTheLeader(new SafetyMetrics(new SafetyRoute(
                        member.classes::configWithFormer,
                        member.health,
                        member.catalog,
                        member.raft,
                        member.damage::inquire))),
                scrape -> addOwnState(scrape, readiness, paths, s3, site),
                this::addAudit);
        return AdminRoute.get(
                "/metrics",
                _ -> Scrape.answer(
                        sources,
                        "cluster",
                        member.config().name(),
                        "rack",
                        member.self.rack().value(),
                        "node",
                        member.self.id().value()));
    }

    private Scrape.Source onTheLeader(LeaderMetrics.Survey survey) {
        return new LeaderMetrics(member.raft::isLeader, survey, CATALOG_PATIENCE, System::nanoTime);
    }

    private void addOwnState(Scrape scrape, Readiness readiness, DataPaths paths, S3Server s3, Site site) {
        scrape.flag(
                "rackweave_ready",
                "This node can serve reads and writes.",
                readiness.obstacle().isEmpty());
        scrape.flag("rackweave_catalog_leader", "This node leads the catalog.", member.raft.isLeader());
        scrape.flag(
                "rackweave_catalog_stalled",
                "This node's replica of the catalog makes no progress.",
                member.raft.stall().isPresent());
        var failures =
                scrape.counter("rackweave_catalog_failures", "Commands and queries that failed because of a bug.");
        failures.add(member.raft.failedCommands(), "kind", "command");
        failures.add(member.raft.failedQueries(), "kind", "query");
        scrape.gauge("rackweave_s3_requests_in_flight", "S3 requests being served.")
                .add(s3.requestsInFlight());
        var admission = s3.admission();
        scrape.gauge("rackweave_s3_concurrency_limit", "How many S3 requests may run at once.")
                .add(admission.limit());
        scrape.gauge("rackweave_s3_requests_queued", "S3 requests that wait for their turn.")
                .add(admission.waiting());
        scrape.counter("rackweave_s3_requests_shed", "S3 requests that got SlowDown instead of a turn.")
                .add(admission.shed());
        scrape.gauge("rackweave_read_slowdown_ratio", "How many times slower than typical this node's readers find it.")
                .add(paths.links.slowdown(member.self.id()));
        scrape.gauge("rackweave_log_commit_after_seconds", "The config's log.commit-after.")
                .add(member.config().log().commitAfter().toMillis() / 1e3);
        if (site.tls() instanceof ServerCertificate certificate) {
            scrape.gauge(
                            "rackweave_certificate_expiry_timestamp_seconds",
                            "When the certificate that is served runs out.")
                    .add(certificate.expiry().getEpochSecond());
        }
    }

    private void addAudit(Scrape scrape) {
        if (audit != null) {
            scrape.counter("rackweave_audit_written", "Calls that the audit log has recorded.")
                    .add(audit.written());
            scrape.counter("rackweave_audit_lost", "Calls that it could not record.")
                    .add(audit.lost());
        }
    }
}
