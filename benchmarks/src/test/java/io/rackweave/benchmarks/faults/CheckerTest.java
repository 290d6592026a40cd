package io.rackweave.benchmarks.faults;

import static io.rackweave.benchmarks.faults.Operation.ABSENT;
import static org.assertj.core.api.Assertions.assertThat;

import io.rackweave.benchmarks.faults.Operation.Result;
import io.rackweave.transport.Prerequisites;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.OptionalLong;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The campaign's verdict is worth only as much as the checker's power to say no. */
class CheckerTest {
    private static Checker checker;

    @TempDir
    Path directory;

    @BeforeAll
    static void build() {
        Prerequisites.programs("go");
        checker = Checker.build();
    }

    @Test
    void aWriteOfUnknownOutcomeMayHappenLateOrNever() throws IOException {
        assertThat(verdict(put(0, 1), doubtful(2), read(1), read(2), doubtful(3), read(2)))
                .isEmpty();
    }

    @Test
    void manySuchWritesLeaveAHistoryDecidable() throws IOException {
        Stream<Operation> unseen = LongStream.range(2, 50).mapToObj(CheckerTest::doubtful);
        assertThat(verdict(Stream.concat(unseen, Stream.of(read(ABSENT))).toArray(Operation[]::new)))
                .isEmpty();
    }

    @Test
    void butNoneBothHappensAndDoesNot() throws IOException {
        assertThat(verdict(put(0, 1), doubtful(2), read(2), read(1), read(1)))
                .containsExactly(Findings.Kind.NOT_LINEARIZABLE);
    }

    @Test
    void leavingOutImpliedReadsHidesNoStaleOne() throws IOException {
        assertThat(verdict(put(0, 1), read(1), read(1), put(0, 2), read(1), read(2), read(2)))
                .containsExactly(Findings.Kind.NOT_LINEARIZABLE);
        assertThat(verdict(read(ABSENT), put(0, 1), read(ABSENT), put(0, ABSENT), read(ABSENT), read(ABSENT)))
                .containsExactly(Findings.Kind.NOT_LINEARIZABLE);
    }

    @Test
    void aWriteThatOnlyTheLastReadMissesIsLost() throws IOException {
        assertThat(verdict(put(0, 1), put(0, 2), read(2), read(1))).containsExactly(Findings.Kind.LOST_WRITE);
    }

    @Test
    void aConditionHoldsForOneWriterOnly() throws IOException {
        assertThat(verdict(
                        when(ABSENT, 1, Result.DONE),
                        when(ABSENT, 2, Result.FAILED),
                        when(1, ABSENT, Result.DONE),
                        when(1, 3, Result.MISSING),
                        read(ABSENT)))
                .isEmpty();
        assertThat(verdict(when(ABSENT, 1, Result.DONE), when(ABSENT, 2, Result.DONE), read(2)))
                .containsExactly(Findings.Kind.NOT_LINEARIZABLE);
        assertThat(verdict(put(0, 1), when(1, 2, Result.FAILED), read(1)))
                .containsExactly(Findings.Kind.NOT_LINEARIZABLE);
    }

    @Test
    void anUnmetConditionMetAnythingButItsValue() throws IOException {
        Operation unmet = when(1, ABSENT, Result.UNMET);
        assertThat(verdict(unmet, put(0, 2), unmet, read(2))).isEmpty();
        assertThat(verdict(put(0, 1), unmet, read(1))).containsExactly(Findings.Kind.NOT_LINEARIZABLE);
    }

    @Test
    void aListingShowsAllKeysAtOneMoment() throws IOException {
        assertThat(verdict(put(0, 1), put(2, 2), Operation.list(0, List.of(1L, ABSENT, 2L)), read(1)))
                .isEmpty();
        assertThat(verdict(put(0, 1), put(2, 2), Operation.list(0, List.of(ABSENT, ABSENT, 2L)), read(1)))
                .containsExactly(Findings.Kind.NOT_LINEARIZABLE);
    }

    @Test
    void twoEditsCannotBothBuildOnOneValue() throws IOException {
        assertThat(verdict(put(0, 1), when(1, 2, Result.DONE), when(2, 3, Result.UNKNOWN), read(3)))
                .isEmpty();
        assertThat(verdict(put(0, 1), when(1, 2, Result.DONE), when(1, 3, Result.DONE), read(3)))
                .containsExactly(Findings.Kind.NOT_LINEARIZABLE);
        assertThat(verdict(put(0, 1), when(1, 2, Result.UNKNOWN), put(0, 3), read(2), read(2)))
                .containsExactly(Findings.Kind.NOT_LINEARIZABLE);
    }

    @Test
    void aCopyMustHaveReadWhatItsSourceHadThen() throws IOException {
        Operation copied = Operation.read(0, 1, 1);
        assertThat(verdict(put(0, 1), read(1), put(1, 1), put(0, 2), copied, copied, copied))
                .isEmpty();
        assertThat(verdict(put(0, 1), put(0, 2), read(1), put(1, 1), copied))
                .containsExactly(Findings.Kind.NOT_LINEARIZABLE);
    }

    private static Operation put(int key, long value) {
        return Operation.write(0, key, value, OptionalLong.empty(), Result.DONE);
    }

    private static Operation doubtful(long value) {
        return Operation.write(0, 0, value, OptionalLong.empty(), Result.UNKNOWN);
    }

    private static Operation when(long required, long value, Result result) {
        return Operation.write(0, 0, value, OptionalLong.of(required), result);
    }

    private static Operation read(long seen) {
        return Operation.read(0, 0, seen);
    }

    /** Of operations one after another, the last of them a final one. */
    private List<Findings.Kind> verdict(Operation... operations) throws IOException {
        try (var journal = new Journal(directory.resolve("log"));
                var history = new History(directory.resolve("history"))) {
            for (int at = 0; at < operations.length; at++) {
                history.add(
                        operations[at], new History.Span(at, "a1", 2L * at, 2L * at + 1, at == operations.length - 1));
            }
            var findings = new Findings(journal);
            checker.check(history, findings);
            return Stream.of(Findings.Kind.values())
                    .filter(kind -> findings.count(kind) > 0)
                    .toList();
        }
    }
}
