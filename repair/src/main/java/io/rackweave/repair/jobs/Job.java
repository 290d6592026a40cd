package io.rackweave.repair.jobs;

import com.google.protobuf.ByteString;
import io.rackweave.metadata.proto.JobProgress;
import io.rackweave.metadata.proto.JobRecord;
import io.rackweave.transport.Throttle;
import io.rackweave.transport.Ticker;
import java.io.InterruptedIOException;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;

/** A running job as its {@link JobKind} sees it: the operator's controls, and the progress to show. Thread-safe. */
public final class Job {
    private static final long RATE_WINDOW_NANOS = Duration.ofSeconds(10).toNanos();

    private static final Duration REST_STEP = Duration.ofMillis(10);
    private static final long SPELL_AFTER_LONGEST_REST_NANOS =
            Duration.ofMillis(250).toNanos();
    private static final long NOTE_NANOS = Duration.ofSeconds(3).toNanos();
    private static final String NOTE = "Giving way to clients.";

    /** A piece of work under way. It must be closed once. */
    public interface Turn extends AutoCloseable {
        Turn NONE = () -> {};

        @Override
        void close();
    }

    private record Sample(long nanos, long bytes) {}

    private final Ticker ticker;
    private final Throttle throttle;
    private final DutyCycle dutyCycle;
    private final JobProgress.Builder progress;
    private final Deque<Sample> samples = new ArrayDeque<>();
    private JobRecord record;
    private long bytesWorked;
    private boolean takenOver;
    private int turns;
    private boolean onDuty;
    private long excusedUntil;
    private long noteUntil;

    Job(JobRecord record, DutyCycle dutyCycle, Ticker ticker) {
        this.dutyCycle = dutyCycle;
        this.record = record;
        this.ticker = ticker;
        this.throttle = new Throttle(rateOf(record), ticker);
        this.progress = record.getProgress().toBuilder();
        this.takenOver = progress.getBytesTotal() > 0;
        progress.setMessage(progress.getMessage().replace(NOTE, "").strip());
        excusedUntil = ticker.nanos();
        noteUntil = excusedUntil;
    }

    public synchronized String subject() {
        return record.getName().getSubject();
    }

    public synchronized boolean isAutomatic() {
        return record.getAutomatic();
    }

    /** Waits until the throttle lets so many bytes go, and for as long as the job is paused. */
    public void admit(long bytes) throws InterruptedIOException {
        throttle.acquire(bytes);
        synchronized (this) {
            try {
                while (record.getPaused()) {
                    wait();
                }
            } catch (InterruptedException e) {
                Thread.currentThread().interrupt();
                throw new InterruptedIOException("interrupted while paused");
            }
        }
    }

    /** Waits while clients have their share of the time. A job with a throttle goes by that alone. */
    public Turn awaitTurn() throws InterruptedIOException {
        long since = ticker.nanos();
        try {
            while (rests(since)) {
                sleep(REST_STEP);
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new InterruptedIOException("interrupted while giving way to clients");
        }
        admit(0);
        countTurns(1);
        return () -> countTurns(-1);
    }

    private synchronized boolean rests(long since) {
        long now = ticker.nanos();
        if (now - since >= DutyCycle.LONGEST_REST_NANOS) {
            // Another job's work may be stuck, and must not stop this one.
            excusedUntil = now + SPELL_AFTER_LONGEST_REST_NANOS;
        }
        if (record.getThrottle() != 0 || now - excusedUntil < 0 || !dutyCycle.isResting()) {
            return false;
        }
        noteUntil = now + NOTE_NANOS;
        return true;
    }

    /** Work that is paused or throttled mostly waits, and must not use up the time of other jobs. */
    private synchronized void countTurns(int change) {
        turns += change;
        boolean counts = turns > 0 && !record.getPaused() && record.getThrottle() == 0;
        if (counts && !onDuty) {
            dutyCycle.begin();
        } else if (!counts && onDuty) {
            dutyCycle.end();
        }
        onDuty = counts;
    }

    public void sleep(Duration time) throws InterruptedException {
        ticker.sleep(time.toNanos());
    }

    /** Sets the total to what is done and this much more. */
    public synchronized void expect(long remainingBytes) {
        if (takenOver) {
            // The last leader's final report may have been ahead of what it published, or behind.
            progress.setBytesDone(Math.max(0, progress.getBytesTotal() - remainingBytes));
            takenOver = false;
        }
        progress.setBytesTotal(progress.getBytesDone() + remainingBytes);
    }

    /** Counts work. Negative bytes take back what a failed attempt had counted. */
    public synchronized void advance(long bytes, long crossRackBytes) {
        bytesWorked += Math.max(0, bytes);
        progress.setBytesDone(progress.getBytesDone() + bytes)
                .setBytesTotal(Math.max(progress.getBytesTotal(), progress.getBytesDone()))
                .setCrossRackBytes(progress.getCrossRackBytes() + crossRackBytes);
    }

    /** Tells the operator what the job is doing. */
    public synchronized void say(String message) {
        progress.setMessage(message);
    }

    /** Empty at first. After a change of leader it may be a second or two behind. */
    public synchronized ByteString checkpoint() {
        return progress.getCheckpoint();
    }

    public synchronized void checkpoint(ByteString checkpoint) {
        progress.setCheckpoint(checkpoint);
    }

    synchronized void follow(JobRecord current) {
        record = current;
        throttle.setRate(rateOf(current));
        countTurns(0);
        notifyAll();
    }

    synchronized JobProgress progress() {
        var now = new Sample(ticker.nanos(), bytesWorked);
        samples.add(now);
        while (now.nanos - samples.getFirst().nanos > RATE_WINDOW_NANOS) {
            samples.removeFirst();
        }
        Sample oldest = samples.getFirst();
        double seconds = (now.nanos - oldest.nanos) / 1e9;
        boolean moving = seconds > 0 && !record.getPaused();
        progress.setBytesPerSecond(moving ? Math.round((now.bytes - oldest.bytes) / seconds) : 0);
        String note = now.nanos - noteUntil < 0 ? " " + NOTE : "";
        return progress.clone()
                .setMessage((progress.getMessage() + note).strip())
                .build();
    }

    private static long rateOf(JobRecord record) {
        return record.getThrottle() == 0 ? Throttle.UNLIMITED : record.getThrottle();
    }
}
