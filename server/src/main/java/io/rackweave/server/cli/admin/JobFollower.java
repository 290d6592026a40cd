package io.rackweave.server.cli.admin;

import com.fasterxml.jackson.databind.JsonNode;
import io.rackweave.server.cli.Text;
import java.io.Console;
import java.io.IOException;
import java.io.PrintWriter;
import java.time.Duration;

/** Shows a job's progress until it ends: one redrawn line on a terminal, else a line every few seconds. */
final class JobFollower {
    private static final Duration POLL = Duration.ofMillis(500);
    private static final int POLLS_A_LINE = 10;

    /** Long enough to outlast an election, or a restart of the node that is asked. */
    private static final int FAILED_POLLS_BORNE = 120;

    private static final String CLEAR_LINE = "\r\033[K";

    private final AdminApi api;
    private final PrintWriter out;
    private final boolean terminal;

    // JDK 25 went back to returning no console where there is no terminal.
    @SuppressWarnings("SystemConsoleNull")
    JobFollower(AdminApi api, PrintWriter out) {
        this.api = api;
        this.out = out;
        Console console = System.console();
        this.terminal = console != null && console.isTerminal();
    }

    /** Returns the job's last state. */
    JsonNode follow(String id) throws IOException, InterruptedException {
        String said = "";
        for (int polls = 0; ; polls++) {
            JsonNode job = poll(id);
            out.print(terminal ? CLEAR_LINE : "");
            if (!job.path("state").asText().equals("running")) {
                out.flush();
                return job;
            }
            String message = Text.printable(job.path("message").asText());
            if (!message.equals(said)) {
                out.println(message);
                said = message;
            }
            if (terminal || polls % POLLS_A_LINE == 0) {
                out.print(Reports.progressBar(job) + (terminal ? "" : "\n"));
            }
            out.flush();
            Thread.sleep(POLL);
        }
    }

    private JsonNode poll(String id) throws IOException, InterruptedException {
        for (int failures = 0; ; failures++) {
            try {
                return api.get("jobs/" + AdminApi.escape(id));
            } catch (AdminApi.UnavailableException e) {
                if (failures == FAILED_POLLS_BORNE) {
                    throw new IOException(e.getMessage() + " The job goes on: rackweave admin jobs watch " + id, e);
                }
                Thread.sleep(POLL);
            }
        }
    }
}
