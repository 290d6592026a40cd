package io.rackweave.server.metrics;

import io.rackweave.log.index.PackedIndex;
import io.rackweave.metadata.Catalog;
import io.rackweave.metadata.proto.JobRecord;
import io.rackweave.metadata.proto.JobState;
import io.rackweave.metadata.proto.LogBacklog;
import io.rackweave.metadata.raft.RaftNode;
import io.rackweave.metadata.raft.Voter;
import io.rackweave.repair.jobs.Jobs;
import io.rackweave.server.admin.StatusRoute;
import io.rackweave.stripes.ClusterHealth;
import java.io.IOException;
import java.time.InstantSource;
import java.util.List;
import java.util.stream.Collectors;

/** Asks the catalog for the figures of the whole cluster. */
public record ClusterMetrics(Catalog catalog, RaftNode raft, ClusterHealth health, Jobs jobs, InstantSource clock)
        implements LeaderMetrics.Survey {
    @Override
    public Scrape.Source take() throws IOException {
        long degraded = StatusRoute.degradedStripes(catalog, health);
        LogBacklog backlog = new PackedIndex(catalog).backlog();
        List<JobRecord> allJobs = jobs.all();
        List<Voter> voters = raft.voters();
        return scrape -> {
            scrape.gauge("rackweave_degraded_stripes", "Stripes that are narrow, damaged or partly out of reach.")
                    .add(degraded);
            addBacklog(scrape, backlog);
            addJobs(scrape, allJobs);
            long current = voters.stream().filter(Voter::current).count();
            var seats = scrape.gauge("rackweave_catalog_voters", "The catalog's voters.");
            seats.add(current, "state", "current");
            seats.add(voters.size() - current, "state", "missing");
        };
    }

    private void addBacklog(Scrape scrape, LogBacklog backlog) {
        scrape.gauge("rackweave_log_pending_bytes", "Small writes that wait for a commit.")
                .add(backlog.getPendingBytes());
        scrape.gauge("rackweave_log_dirty_stripes", "Stripes that wait for a commit.")
                .add(backlog.getDirtyStripes());
        scrape.gauge("rackweave_log_oldest_age_seconds", "How long the oldest of those writes has waited.")
                .add(
                        backlog.getDirtyStripes() == 0
                                ? 0
                                : Math.max(0, clock.millis() - backlog.getOldestMillis()) / 1e3);
    }

    private static void addJobs(Scrape scrape, List<JobRecord> all) {
        var running = scrape.gauge("rackweave_jobs_running", "Jobs that run or are paused.");
        var remaining = scrape.gauge("rackweave_job_remaining_bytes", "What those jobs have still to do.");
        var ended = scrape.gauge(
                "rackweave_job_last_end_timestamp_seconds", "When a job of the kind last ended in that state.");
        all.stream()
                .collect(Collectors.groupingBy(job -> job.getName().getKind()))
                .forEach((kind, ofKind) -> {
                    List<JobRecord> active = ofKind.stream()
                            .filter(job -> job.getState() == JobState.RUNNING)
                            .toList();
                    running.add(active.size(), "kind", kind);
                    remaining.add(
                            active.stream()
                                    .map(JobRecord::getProgress)
                                    .mapToLong(
                                            progress -> Math.max(0, progress.getBytesTotal() - progress.getBytesDone()))
                                    .sum(),
                            "kind",
                            kind);
                    ofKind.stream()
                            .filter(job -> job.getState() != JobState.RUNNING)
                            .collect(Collectors.toMap(JobRecord::getState, JobRecord::getEndedMillis, Math::max))
                            .forEach((state, millis) ->
                                    ended.add(millis / 1e3, "kind", kind, "state", NodeMetrics.label(state)));
                });
    }
}
