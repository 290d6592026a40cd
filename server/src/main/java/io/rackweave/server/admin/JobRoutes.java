package io.rackweave.server.admin;

import io.rackweave.config.Rate;
import io.rackweave.metadata.proto.JobProgress;
import io.rackweave.metadata.proto.JobRecord;
import io.rackweave.metadata.proto.JobState;
import io.rackweave.repair.jobs.Jobs;
import java.time.Instant;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** {@code /admin/v1/jobs}: looking at background jobs of any kind, and steering them. */
public record JobRoutes(Jobs jobs) {
    /** {@code throttle} is in bytes a second. It and {@code secondsLeft} are null where there is none. */
    record JobView(
            String job,
            String kind,
            String subject,
            String state,
            boolean paused,
            boolean automatic,
            @Nullable Long throttle,
            long bytesDone,
            long bytesTotal,
            long crossRackBytes,
            long bytesPerSecond,
            @Nullable Long secondsLeft,
            String started,
            @Nullable String ended,
            String message,
            long affectedStripes,
            List<String> affectedObjects) {}

    /** The answer of every route that starts a job. */
    public static AdminResponse accepted(JobRecord job) {
        return new AdminResponse(202, Map.of("job", Long.toString(job.getId())));
    }

    /** Empty for {@code off}. */
    public static Optional<Rate> rate(String text) {
        try {
            return text.equals("off") ? Optional.empty() : Optional.of(Rate.parse(text));
        } catch (IllegalArgumentException e) {
            throw new AdminException(
                    400,
                    "'%s' is no rate: %s. Write it like 50MiB/s or 400Mbit/s, or off.".formatted(text, e.getMessage()));
        }
    }

    public List<AdminRoute> routes() {
        String one = "/admin/v1/jobs/{job}";
        return List.of(
                AdminRoute.get(
                        "/admin/v1/jobs",
                        _ -> AdminResponse.ok(Map.of(
                                "jobs",
                                jobs.all().reversed().stream()
                                        .map(JobRoutes::view)
                                        .toList()))),
                AdminRoute.get(one, request -> AdminResponse.ok(view(found(request, jobs.get(id(request)))))),
                AdminRoute.post(
                        one + "/pause",
                        request -> steered(request, jobs.setPaused(id(request), true), JobState.RUNNING)),
                AdminRoute.post(
                        one + "/resume",
                        request -> steered(request, jobs.setPaused(id(request), false), JobState.RUNNING)),
                AdminRoute.post(
                        one + "/cancel", request -> steered(request, jobs.cancel(id(request)), JobState.CANCELLED)),
                AdminRoute.post(
                        one + "/throttle",
                        request -> steered(
                                request,
                                jobs.setThrottle(id(request), rate(request.required("rate"))),
                                JobState.RUNNING)));
    }

    private static AdminResponse steered(AdminRequest request, Optional<JobRecord> answer, JobState expected) {
        JobRecord job = found(request, answer);
        if (job.getState() != expected) {
            throw new AdminException(409, "Job %d has already ended: %s.".formatted(job.getId(), state(job)));
        }
        return AdminResponse.ok(view(job));
    }

    private static long id(AdminRequest request) {
        try {
            return Long.parseLong(request.path("job"));
        } catch (NumberFormatException _) {
            throw unknown(request);
        }
    }

    private static JobRecord found(AdminRequest request, Optional<JobRecord> job) {
        return job.orElseThrow(() -> unknown(request));
    }

    private static AdminException unknown(AdminRequest request) {
        return new AdminException(404, "There is no job '" + request.path("job") + "'. GET /admin/v1/jobs lists them.");
    }

    private static String state(JobRecord job) {
        return job.getState().name().toLowerCase(Locale.ROOT);
    }

    private static JobView view(JobRecord job) {
        JobProgress progress = job.getProgress();
        long rate = job.getPaused() ? 0 : progress.getBytesPerSecond();
        return new JobView(
                Long.toString(job.getId()),
                job.getName().getKind(),
                job.getName().getSubject(),
                state(job),
                job.getPaused(),
                job.getAutomatic(),
                job.getThrottle() == 0 ? null : job.getThrottle(),
                progress.getBytesDone(),
                progress.getBytesTotal(),
                progress.getCrossRackBytes(),
                rate,
                rate == 0 ? null : Math.ceilDiv(progress.getBytesTotal() - progress.getBytesDone(), rate),
                Instant.ofEpochMilli(job.getStartedMillis()).toString(),
                job.getState() == JobState.RUNNING
                        ? null
                        : Instant.ofEpochMilli(job.getEndedMillis()).toString(),
                job.getState() == JobState.CANCELLED ? "Cancelled. What it had finished stays." : progress.getMessage(),
                progress.getAffectedStripes(),
                progress.getAffectedObjectsList());
    }
}
