package io.rackweave.server.metrics;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.rackweave.server.admin.AdminResponse;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.Test;

class LeaderMetricsTest {
    private final AtomicLong now = new AtomicLong();
    private final AtomicInteger surveys = new AtomicInteger();
    private volatile CompletableFuture<Boolean> answers = CompletableFuture.completedFuture(true);
    private boolean leads = true;

    private LeaderMetrics waiting(Duration patience) {
        return new LeaderMetrics(() -> leads, this::survey, patience, now::get);
    }

    private Scrape.Source survey() throws IOException {
        int number = surveys.incrementAndGet();
        now.addAndGet(10);
        if (!answers.join()) throw new IOException("no leader");
        return scrape -> scrape.gauge("survey", "Its number.").add(number);
    }

    private static String scrape(Scrape.Source source) throws IOException {
        return new String(((AdminResponse.Raw) Scrape.answer(List.of(source)).body()).bytes(), UTF_8);
    }

    @Test
    void surveysTakeATenthOfTheTimeAtMostAndAFailedOneLeavesNoStaleFigure() throws IOException {
        LeaderMetrics metrics = waiting(Duration.ofMinutes(1));
        assertThat(scrape(metrics)).endsWith("survey 1.0\n");
        now.set(99);
        assertThat(scrape(metrics)).endsWith("survey 1.0\n");
        now.set(100);
        assertThat(scrape(metrics)).endsWith("survey 2.0\n");
        now.set(200);
        answers = CompletableFuture.completedFuture(false);
        assertThat(scrape(metrics)).isEmpty();
    }

    @Test
    void scrapesShareASurveyThatHangsAndDoNotWaitForIt() throws IOException {
        LeaderMetrics metrics = waiting(Duration.ofMillis(1));
        answers = new CompletableFuture<>();
        for (int i = 0; i < 5; i++) assertThat(scrape(metrics)).isEmpty();
        answers.complete(true);
        await().until(() -> scrape(metrics).endsWith("survey 1.0\n"));
        leads = false;
        assertThat(scrape(metrics)).isEmpty();
        assertThat(surveys).hasValue(1);
    }
}
