package io.rackweave.repair.jobs;

import io.rackweave.metadata.proto.JobProgress;
import io.rackweave.metadata.proto.JobRecord;
import io.rackweave.metadata.proto.JobState;
import io.rackweave.transport.Ticker;
import java.io.IOException;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** While this node leads, keeps a thread at work on each running job, and the catalog told of their progress. */
public final class JobRunner implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(JobRunner.class);
    private static final Duration PERIOD = Duration.ofSeconds(1);

    private record Active(JobRecord taken, Job job, Thread thread) {}

    private final Jobs jobs;
    private final BooleanSupplier isLeader;
    private final DutyCycle dutyCycle;
    private final Ticker ticker;
    private final Map<String, JobKind> kinds = new ConcurrentHashMap<>();
    private final Map<Long, Active> active = new HashMap<>();
    private final Semaphore wakeUps = new Semaphore(0);
    private final Thread supervisor = Thread.ofVirtual().name("jobs").unstarted(this::supervise);

    /** Its jobs never give way to clients. */
    public JobRunner(Jobs jobs, BooleanSupplier isLeader, Ticker ticker) {
        this(jobs, isLeader, new DutyCycle(() -> 0, ticker), ticker);
    }

    public JobRunner(Jobs jobs, BooleanSupplier isLeader, DutyCycle dutyCycle, Ticker ticker) {
        this.dutyCycle = dutyCycle;
        this.jobs = jobs;
        this.isLeader = isLeader;
        this.ticker = ticker;
    }

    /** The name is stored with each job, so a released one never changes. */
    public void register(String name, JobKind kind) {
        kinds.put(name, kind);
    }

    public void start() {
        supervisor.start();
    }

    public void wake() {
        wakeUps.release();
    }

    /** Stops this node's work. The jobs stay running in the catalog, for the next leader. */
    @Override
    public void close() {
        supervisor.interrupt();
    }

    private void supervise() {
        try {
            while (true) {
                try {
                    // A leader's lease may lapse for a moment, so its jobs go on until another node takes them up.
                    if (isLeader.getAsBoolean() || !active.isEmpty()) {
                        follow(jobs.running());
                    }
                } catch (IOException e) {
                    LOG.debug("Cannot reach the catalog to look at the jobs", e);
                    if (!isLeader.getAsBoolean()) {
                        stopAll();
                    }
                } catch (RuntimeException e) {
                    LOG.error("Looking at the jobs failed", e);
                }
                if (wakeUps.tryAcquire(PERIOD.toNanos(), TimeUnit.NANOSECONDS)) {
                    wakeUps.drainPermits();
                }
            }
        } catch (InterruptedException _) {
            stopAll();
        }
    }

    private void stopAll() {
        active.values().forEach(work -> work.thread.interrupt());
        active.clear();
    }

    private void follow(List<JobRecord> running) throws IOException {
        for (Active work : List.copyOf(active.values())) {
            if (running.stream()
                    .noneMatch(
                            job -> job.getId() == work.taken.getId() && job.getAttempt() == work.taken.getAttempt())) {
                work.thread.interrupt();
                active.remove(work.taken.getId());
            }
        }
        for (JobRecord record : running) {
            Active work = active.get(record.getId());
            if (work == null) {
                if (isLeader.getAsBoolean()) {
                    jobs.takeUp(record.getId())
                            .filter(taken -> taken.getState() == JobState.RUNNING)
                            .ifPresent(this::begin);
                }
                continue;
            }
            work.job.follow(record);
            JobProgress progress = work.job.progress();
            if (!progress.equals(record.getProgress())) {
                jobs.report(record, JobState.RUNNING, progress);
            }
        }
    }

    private void begin(JobRecord taken) {
        var job = new Job(taken, dutyCycle, ticker);
        Thread thread = Thread.ofVirtual().name("job-" + taken.getId()).start(() -> work(taken, job));
        active.put(taken.getId(), new Active(taken, job, thread));
    }

    private void work(JobRecord taken, Job job) {
        String title = (taken.getId() + " (" + taken.getName().getKind() + " " + job.subject()).strip() + ")";
        LOG.info("Job {} runs on this node", title);
        try {
            while (!Thread.currentThread().isInterrupted()) {
                try {
                    JobOutcome outcome = outcomeOf(taken, job);
                    finish(taken, job, outcome);
                    LOG.info("Job {} {}: {}", title, outcome.done() ? "is done" : "failed", outcome.message());
                    return;
                } catch (IOException e) {
                    job.say("Trying again after an error: " + e.getMessage());
                    job.sleep(PERIOD);
                }
            }
        } catch (InterruptedException _) {
            LOG.info("Job {} stops on this node", title);
        }
    }

    private JobOutcome outcomeOf(JobRecord taken, Job job) throws IOException, InterruptedException {
        JobKind kind = kinds.get(taken.getName().getKind());
        if (kind == null) {
            return JobOutcome.failed("The leader's release knows no jobs of this kind.");
        }
        try {
            return kind.run(job);
        } catch (RuntimeException e) {
            LOG.error("Job {} hit a bug", taken.getId(), e);
            return JobOutcome.failed("Internal error; see the leader's log: " + e);
        }
    }

    private void finish(JobRecord taken, Job job, JobOutcome outcome) throws IOException, InterruptedException {
        if (Thread.interrupted()) {
            // Work that was cut short may look like a failure, which the next leader must not inherit.
            throw new InterruptedException();
        }
        JobProgress progress = job.progress().toBuilder()
                .setMessage(outcome.message())
                .setAffectedStripes(outcome.affectedStripes())
                .addAllAffectedObjects(outcome.affectedObjects())
                .build();
        jobs.report(taken, outcome.done() ? JobState.DONE : JobState.FAILED, progress);
    }
}
