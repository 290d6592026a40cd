package io.rackweave.repair.jobs;

import io.rackweave.config.Rate;
import io.rackweave.metadata.Catalog;
import io.rackweave.metadata.proto.Command;
import io.rackweave.metadata.proto.FindJobs;
import io.rackweave.metadata.proto.JobName;
import io.rackweave.metadata.proto.JobProgress;
import io.rackweave.metadata.proto.JobRecord;
import io.rackweave.metadata.proto.JobRecords;
import io.rackweave.metadata.proto.JobState;
import io.rackweave.metadata.proto.Query;
import io.rackweave.metadata.proto.ReportJob;
import io.rackweave.metadata.proto.StartJob;
import io.rackweave.metadata.proto.SteerJob;
import java.io.IOException;
import java.util.List;
import java.util.Optional;

/** Starts, steers and looks up jobs, from any node. Steering a job that has ended returns it unchanged. */
public final class Jobs {
    private final Catalog catalog;
    private final Runnable wakeLeader;

    /** The leader looks at the jobs every second anyway; {@code wakeLeader} only saves that wait. */
    public Jobs(Catalog catalog, Runnable wakeLeader) {
        this.catalog = catalog;
        this.wakeLeader = wakeLeader;
    }

    public static JobName name(String kind, String subject) {
        return JobName.newBuilder().setKind(kind).setSubject(subject).build();
    }

    /** Returns the job of that name that already runs, if there is one. */
    public JobRecord start(JobName name, Optional<Rate> throttle, boolean automatic) throws IOException {
        var start = StartJob.newBuilder().setName(name).setAutomatic(automatic).setThrottle(bytesPerSecond(throttle));
        JobRecord job = catalog.submit(Command.newBuilder().setStartJob(start), JobRecord.parser());
        wakeLeader.run();
        return job;
    }

    public Optional<JobRecord> setPaused(long id, boolean paused) throws IOException {
        return steer(SteerJob.newBuilder().setId(id).setPaused(paused));
    }

    public Optional<JobRecord> setThrottle(long id, Optional<Rate> throttle) throws IOException {
        return steer(SteerJob.newBuilder().setId(id).setThrottle(bytesPerSecond(throttle)));
    }

    public Optional<JobRecord> cancel(long id) throws IOException {
        return steer(SteerJob.newBuilder().setId(id).setCancel(true));
    }

    public Optional<JobRecord> get(long id) throws IOException {
        return find(FindJobs.newBuilder().setId(id)).stream().findAny();
    }

    public Optional<JobRecord> latest(JobName name) throws IOException {
        return find(FindJobs.newBuilder().setLatest(name)).stream().findAny();
    }

    public List<JobRecord> running() throws IOException {
        return find(FindJobs.newBuilder().setRunning(true));
    }

    /** Oldest first: the last hundred or so, and the latest of each name. */
    public List<JobRecord> all() throws IOException {
        return find(FindJobs.newBuilder().setAll(true));
    }

    Optional<JobRecord> takeUp(long id) throws IOException {
        return steer(SteerJob.newBuilder().setId(id).setTakeUp(true));
    }

    void report(JobRecord job, JobState state, JobProgress progress) throws IOException {
        catalog.submit(Command.newBuilder()
                .setReportJob(ReportJob.newBuilder()
                        .setId(job.getId())
                        .setAttempt(job.getAttempt())
                        .setState(state)
                        .setProgress(progress)));
    }

    private Optional<JobRecord> steer(SteerJob.Builder change) throws IOException {
        JobRecords jobs = catalog.submit(Command.newBuilder().setSteerJob(change), JobRecords.parser());
        wakeLeader.run();
        return jobs.getJobsList().stream().findAny();
    }

    private List<JobRecord> find(FindJobs.Builder search) throws IOException {
        return catalog.query(Query.newBuilder().setJobs(search), JobRecords.parser())
                .getJobsList();
    }

    private static long bytesPerSecond(Optional<Rate> throttle) {
        return throttle.map(Rate::bytesPerSecond).orElse(0L);
    }
}
