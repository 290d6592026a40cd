package io.rackweave.metadata.state;

import io.rackweave.metadata.proto.Count;
import io.rackweave.metadata.proto.FindJobs;
import io.rackweave.metadata.proto.JobName;
import io.rackweave.metadata.proto.JobRecord;
import io.rackweave.metadata.proto.JobRecords;
import io.rackweave.metadata.proto.JobState;
import io.rackweave.metadata.proto.ReportJob;
import io.rackweave.metadata.proto.StartJob;
import io.rackweave.metadata.proto.SteerJob;
import java.util.List;
import java.util.Optional;

/** Background jobs: those that run, the latest of each name, and a short history. */
record JobTable(Rows rows) {
    static final int HISTORY = 100;

    JobRecord start(StartJob command, long now) {
        JobRecord latest = latest(command.getName()).orElse(null);
        if (latest != null && latest.getState() == JobState.RUNNING) {
            return save(latest.toBuilder().setAutomatic(latest.getAutomatic() && command.getAutomatic()), now);
        }
        long id = rows.nextNumber(Counter.JOB);
        rows.put(latestKey(command.getName()), Count.newBuilder().setValue(id).build());
        forgetBefore(id - HISTORY);
        return save(
                JobRecord.newBuilder()
                        .setId(id)
                        .setName(command.getName())
                        .setAutomatic(command.getAutomatic())
                        .setThrottle(command.getThrottle())
                        .setStartedMillis(now),
                now);
    }

    JobRecords steer(SteerJob command, long now) {
        return listOf(get(command.getId()).map(job -> {
            if (job.getState() != JobState.RUNNING) {
                return job;
            }
            JobRecord.Builder next = job.toBuilder();
            return save(
                    switch (command.getChangeCase()) {
                        case PAUSED -> next.setPaused(command.getPaused());
                        case THROTTLE -> next.setThrottle(command.getThrottle());
                        case CANCEL -> next.setState(JobState.CANCELLED);
                        case TAKE_UP -> next.setAttempt(job.getAttempt() + 1);
                        case CHANGE_NOT_SET -> next;
                    },
                    now);
        }));
    }

    void report(ReportJob command, long now) {
        get(command.getId())
                .filter(job -> job.getState() == JobState.RUNNING && job.getAttempt() == command.getAttempt())
                .ifPresent(job ->
                        save(job.toBuilder().setState(command.getState()).setProgress(command.getProgress()), now));
    }

    JobRecords find(FindJobs search) {
        return switch (search.getWhichCase()) {
            case ID -> listOf(get(search.getId()));
            case LATEST -> listOf(latest(search.getLatest()));
            case RUNNING ->
                listOf(rows.keys(Table.RUNNING_JOBS.key(), Rows.ALL).stream()
                        .map(key -> rows.require(Table.JOBS, Table.JOBS.key(key.numberFromEnd(0))))
                        .toList());
            case ALL, WHICH_NOT_SET -> listOf(rows.list(Table.JOBS, Table.JOBS.key()));
        };
    }

    private JobRecord save(JobRecord.Builder job, long now) {
        boolean running = job.getState() == JobState.RUNNING;
        if (!running) {
            job.setEndedMillis(now)
                    .setPaused(false)
                    .getProgressBuilder()
                    .clearBytesPerSecond()
                    .clearCheckpoint();
        }
        JobRecord record = job.build();
        rows.put(Table.JOBS.key(job.getId()), record);
        rows.mark(Table.RUNNING_JOBS.key(job.getId()), running);
        return record;
    }

    private void forgetBefore(long id) {
        for (JobRecord old : rows.list(Table.JOBS, Table.JOBS.key(), Table.JOBS.key(Math.max(0, id)), Rows.ALL)) {
            if (rows.require(Table.LATEST_JOBS, latestKey(old.getName())).getValue() != old.getId()) {
                rows.delete(Table.JOBS.key(old.getId()));
            }
        }
    }

    private Optional<JobRecord> get(long id) {
        return Optional.ofNullable(rows.get(Table.JOBS, Table.JOBS.key(id)));
    }

    private Optional<JobRecord> latest(JobName name) {
        return Optional.ofNullable(rows.get(Table.LATEST_JOBS, latestKey(name))).flatMap(id -> get(id.getValue()));
    }

    private static Key latestKey(JobName name) {
        return Table.LATEST_JOBS.key(name.getKind()).with(name.getSubject());
    }

    private static JobRecords listOf(Optional<JobRecord> job) {
        return listOf(job.stream().toList());
    }

    private static JobRecords listOf(List<JobRecord> jobs) {
        return JobRecords.newBuilder().addAllJobs(jobs).build();
    }
}
