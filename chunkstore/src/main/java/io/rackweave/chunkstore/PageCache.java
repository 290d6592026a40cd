package io.rackweave.chunkstore;

import static java.lang.foreign.ValueLayout.ADDRESS;
import static java.lang.foreign.ValueLayout.JAVA_INT;
import static java.lang.foreign.ValueLayout.JAVA_LONG;

import java.io.FileDescriptor;
import java.lang.foreign.Arena;
import java.lang.foreign.FunctionDescriptor;
import java.lang.foreign.Linker;
import java.lang.foreign.MemorySegment;
import java.lang.invoke.MethodHandle;
import java.lang.ref.Reference;
import java.lang.reflect.Field;
import java.nio.ByteBuffer;
import java.nio.channels.AsynchronousFileChannel;
import java.nio.file.OpenOption;
import java.nio.file.StandardOpenOption;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Reads from Linux's page cache alone, and writes past it. Java has no standard way to do either. */
final class PageCache {
    private static final int RWF_NOWAIT = 8;
    private static final @Nullable MethodHandle PREADV2 = link();
    private static final @Nullable Field CHANNEL_DESCRIPTOR = field("sun.nio.ch.AsynchronousFileChannelImpl", "fdObj");
    private static final @Nullable Field DESCRIPTOR_NUMBER = field(FileDescriptor.class.getName(), "fd");

    private PageCache() {}

    /** For direct writes where the JDK has them, and else for ordinary ones. */
    static Set<OpenOption> optionsToBypass() {
        try {
            Object direct = Class.forName("com.sun.nio.file.ExtendedOpenOption")
                    .getField("DIRECT")
                    .get(null);
            return Set.of(StandardOpenOption.WRITE, (OpenOption) direct);
        } catch (ReflectiveOperationException _) {
            return Set.of(StandardOpenOption.WRITE);
        }
    }

    static boolean canBeRead() {
        return PREADV2 != null && CHANNEL_DESCRIPTOR != null && DESCRIPTOR_NUMBER != null;
    }

    private static @Nullable MethodHandle link() {
        var signature = FunctionDescriptor.of(JAVA_LONG, JAVA_INT, ADDRESS, JAVA_INT, JAVA_LONG, JAVA_INT);
        try {
            Linker linker = Linker.nativeLinker();
            return linker.defaultLookup()
                    .find("preadv2")
                    .filter(_ -> ADDRESS.byteSize() == Long.BYTES)
                    .map(symbol -> linker.downcallHandle(symbol, signature))
                    .orElse(null);
        } catch (UnsupportedOperationException | IllegalCallerException _) {
            return null;
        }
    }

    private static @Nullable Field field(String owner, String name) {
        try {
            Field field = Class.forName(owner).getDeclaredField(name);
            return field.trySetAccessible() ? field : null;
        } catch (ReflectiveOperationException _) {
            return null;
        }
    }

    /** Whether it filled the buffer. The caller keeps the channel open meanwhile. */
    static boolean read(AsynchronousFileChannel channel, ByteBuffer target, long position) {
        if (PREADV2 == null || CHANNEL_DESCRIPTOR == null || DESCRIPTOR_NUMBER == null || !target.isDirect()) {
            return false;
        }
        try (Arena arena = Arena.ofConfined()) {
            MemorySegment vector = arena.allocate(2 * Long.BYTES, Long.BYTES);
            vector.set(JAVA_LONG, 0, MemorySegment.ofBuffer(target).address());
            vector.set(JAVA_LONG, Long.BYTES, target.remaining());
            int descriptor = DESCRIPTOR_NUMBER.getInt(CHANNEL_DESCRIPTOR.get(channel));
            return (long) PREADV2.invokeExact(descriptor, vector, 1, position, RWF_NOWAIT) == target.remaining();
        } catch (Throwable e) {
            throw new IllegalStateException("cannot call preadv2", e);
        } finally {
            Reference.reachabilityFence(target);
        }
    }
}
