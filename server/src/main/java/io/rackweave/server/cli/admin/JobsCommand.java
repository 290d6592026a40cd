package io.rackweave.server.cli.admin;

import static io.rackweave.server.cli.admin.AdminApi.escape;

import java.io.IOException;
import java.util.Objects;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.ParentCommand;

/** {@code rackweave admin jobs}. */
@Command(name = "jobs", description = "List the recent background jobs, or steer one.")
final class JobsCommand implements Callable<Integer> {
    @ParentCommand
    private @Nullable AdminCommand parent;

    @Override
    public Integer call() throws IOException, InterruptedException {
        return list();
    }

    @Command(description = "List the last hundred jobs, newest first.")
    int list() throws IOException, InterruptedException {
        return admin().print(admin().api().get("jobs"), Reports::jobs);
    }

    @Command(description = "Show a job, with its outcome if it has ended.")
    int show(@Parameters(paramLabel = "JOB") String job) throws IOException, InterruptedException {
        return admin().print(admin().api().get("jobs/" + escape(job)), Reports::job);
    }

    @Command(description = "Show a job's progress until it ends.")
    int watch(@Parameters(paramLabel = "JOB") String job) throws IOException, InterruptedException {
        return admin().follow(job);
    }

    @Command(description = "Hold a job where it is.")
    int pause(@Parameters(paramLabel = "JOB") String job) throws IOException, InterruptedException {
        return steer(job, "pause");
    }

    @Command(description = "Let a paused job go on.")
    int resume(@Parameters(paramLabel = "JOB") String job) throws IOException, InterruptedException {
        return steer(job, "resume");
    }

    @Command(description = "End a job. What it has finished stays.")
    int cancel(@Parameters(paramLabel = "JOB") String job) throws IOException, InterruptedException {
        return steer(job, "cancel");
    }

    @Command(description = "Change a running job's throttle.")
    int throttle(
            @Parameters(paramLabel = "JOB") String job,
            @Parameters(paramLabel = "RATE", description = "Such as 50MiB/s, or off.") String rate)
            throws IOException, InterruptedException {
        return steer(job, "throttle?rate=" + escape(rate));
    }

    private int steer(String job, String action) throws IOException, InterruptedException {
        return admin().print(admin().api().post("jobs/" + escape(job) + "/" + action), Reports::job);
    }

    private AdminCommand admin() {
        return Objects.requireNonNull(parent);
    }
}
