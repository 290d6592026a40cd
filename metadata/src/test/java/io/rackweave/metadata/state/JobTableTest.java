package io.rackweave.metadata.state;

import static org.assertj.core.api.Assertions.assertThat;

import io.rackweave.metadata.proto.Command;
import io.rackweave.metadata.proto.FindJobs;
import io.rackweave.metadata.proto.JobName;
import io.rackweave.metadata.proto.JobRecord;
import io.rackweave.metadata.proto.JobRecords;
import io.rackweave.metadata.proto.JobState;
import io.rackweave.metadata.proto.Query;
import io.rackweave.metadata.proto.ReportJob;
import io.rackweave.metadata.proto.StartJob;
import io.rackweave.metadata.proto.SteerJob;
import java.io.IOException;
import java.util.List;
import org.junit.jupiter.api.Test;

class JobTableTest extends CatalogFixture {
    @Test
    void onlyTheLatestAttemptEndsAJobAndAnEndedJobStaysEnded() throws IOException {
        long id = start("a1");
        steer(SteerJob.newBuilder().setId(id).setTakeUp(true));
        steer(SteerJob.newBuilder().setId(id).setTakeUp(true));

        end(id, 1);
        assertThat(start("a1")).isEqualTo(id);
        end(id, 2);
        steer(SteerJob.newBuilder().setId(id).setCancel(true));

        assertThat(find(FindJobs.newBuilder().setId(id)))
                .extracting(JobRecord::getState)
                .containsExactly(JobState.DONE);
        assertThat(find(FindJobs.newBuilder().setRunning(true))).isEmpty();
    }

    @Test
    void historyIsShortButKeepsTheLatestOfEachName() throws IOException {
        long rare = start("rare");
        end(rare, 0);
        for (int count = 0; count < JobTable.HISTORY + 20; count++) {
            end(start("frequent"), 0);
        }
        List<JobRecord> all = find(FindJobs.newBuilder().setAll(true));
        assertThat(all).hasSize(JobTable.HISTORY + 2);
        assertThat(all.getFirst().getId()).isEqualTo(rare);
    }

    private long start(String subject) throws IOException {
        var start = StartJob.newBuilder()
                .setName(JobName.newBuilder().setKind("recover").setSubject(subject));
        return test.catalog
                .submit(Command.newBuilder().setStartJob(start), JobRecord.parser())
                .getId();
    }

    private void steer(SteerJob.Builder change) throws IOException {
        test.catalog.submit(Command.newBuilder().setSteerJob(change));
    }

    private void end(long id, int attempt) throws IOException {
        var report = ReportJob.newBuilder().setId(id).setAttempt(attempt).setState(JobState.DONE);
        test.catalog.submit(Command.newBuilder().setReportJob(report));
    }

    private List<JobRecord> find(FindJobs.Builder search) throws IOException {
        return test.catalog
                .query(Query.newBuilder().setJobs(search), JobRecords.parser())
                .getJobsList();
    }
}
