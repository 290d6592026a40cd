package io.rackweave.fuzz;

import static org.assertj.core.api.Assertions.assertThat;

import com.sun.management.ThreadMXBean;
import io.rackweave.log.local.LogRecordFuzzer;
import io.rackweave.s3.RequestFuzzer;
import io.rackweave.s3.fuzz.ChunkedFuzzer;
import io.rackweave.s3.fuzz.FormFuzzer;
import io.rackweave.s3.fuzz.PolicyFuzzer;
import io.rackweave.s3.fuzz.SignatureFuzzer;
import io.rackweave.s3.fuzz.XmlFuzzer;
import io.rackweave.transport.FrameFuzzer;
import java.io.IOException;
import java.lang.management.ManagementFactory;

/** A parser with the properties that it must keep on any input. Its name is that of its directory in the corpus. */
final class FuzzTarget implements AutoCloseable {
    /** Says whether the parser took the input, and throws if a property does not hold. */
    @FunctionalInterface
    private interface Check {
        boolean accepts(byte[] input) throws IOException;
    }

    private static final long HEAP_BYTES = 12 << 20;
    private static final long HEAP_BYTES_PER_INPUT_BYTE = 2000;

    /** A frame's header may announce a message of 16 MiB, and the input is read three times. */
    private static final long HEAP_BYTES_FOR_FRAMES = HEAP_BYTES + (48 << 20);

    private final ThreadMXBean threads = (ThreadMXBean) ManagementFactory.getThreadMXBean();
    private final RequestFuzzer server;
    private final Check check;
    private final long heapBytes;

    FuzzTarget(String name) throws IOException {
        server = name.equals("requests") ? new RequestFuzzer() : null;
        heapBytes = name.equals("frames") ? HEAP_BYTES_FOR_FRAMES : HEAP_BYTES;
        check = switch (name) {
            case "signatures" -> SignatureFuzzer::accepts;
            case "aws-chunked" -> ChunkedFuzzer::accepts;
            case "xml" -> XmlFuzzer::accepts;
            case "policies" -> PolicyFuzzer::accepts;
            case "forms" -> FormFuzzer::accepts;
            case "requests" -> server::accepts;
            case "frames" -> FrameFuzzer::accepts;
            case "log-records" -> LogRecordFuzzer::accepts;
            case "config" -> ConfigFuzzer::accepts;
            default -> throw new IllegalArgumentException("There is no fuzz target " + name);
        };
    }

    /** Also fails if the calling thread allocates out of proportion to the input. */
    boolean accepts(byte[] input) throws IOException {
        long allowed = heapBytes + HEAP_BYTES_PER_INPUT_BYTE * input.length;
        long start = threads.getCurrentThreadAllocatedBytes();
        boolean accepted = check.accepts(input);
        if (threads.getCurrentThreadAllocatedBytes() - start > allowed) {
            // The first time may have loaded classes.
            start = threads.getCurrentThreadAllocatedBytes();
            check.accepts(input);
            assertThat(threads.getCurrentThreadAllocatedBytes() - start)
                    .as("bytes allocated")
                    .isLessThanOrEqualTo(allowed);
        }
        return accepted;
    }

    @Override
    public void close() {
        if (server != null) server.close();
    }
}
