package io.rackweave.testing.power;

import static java.lang.foreign.ValueLayout.ADDRESS;
import static java.lang.foreign.ValueLayout.JAVA_INT;
import static java.lang.foreign.ValueLayout.JAVA_LONG;

import io.rackweave.testing.Command;
import io.rackweave.testing.Poll;
import io.rackweave.testing.Trees;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.lang.foreign.Arena;
import java.lang.foreign.FunctionDescriptor;
import java.lang.foreign.Linker;
import java.lang.invoke.MethodHandle;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;

/** An ext4 file system of its own, in an image file. It needs root, loop devices and {@code mkfs.ext4}. */
public final class LoopDisk implements AutoCloseable {
    private static final long EXT4_IOC_SHUTDOWN = 0x8004587dL;
    private static final int WITHOUT_FLUSHING_THE_JOURNAL = 2;
    /** Only a sync may make a write durable: not the journal's timer, and not ext4's kindness to renames. */
    private static final String OPTIONS = "loop,noatime,commit=600,noauto_da_alloc,nobarrier";

    private static final MethodHandle OPEN =
            libc("open", FunctionDescriptor.of(JAVA_INT, ADDRESS, JAVA_INT), Linker.Option.firstVariadicArg(2));
    private static final MethodHandle IOCTL = libc(
            "ioctl", FunctionDescriptor.of(JAVA_INT, JAVA_INT, JAVA_LONG, ADDRESS), Linker.Option.firstVariadicArg(2));
    private static final MethodHandle CLOSE = libc("close", FunctionDescriptor.of(JAVA_INT, JAVA_INT));

    private final Path image;
    private final Path mountPoint;
    private final Thread cleanUp = new Thread(this::discard);
    private volatile boolean mounted;
    private volatile boolean frozen;

    public LoopDisk(Path mountPoint, long bytes) throws IOException {
        this.mountPoint = Files.createDirectories(mountPoint);
        image = Files.createTempFile("rackweave-", ".img").toRealPath();
        Runtime.getRuntime().addShutdownHook(cleanUp);
        try (var file = new RandomAccessFile(image.toFile(), "rw")) {
            file.setLength(bytes);
        }
        Command.run("mkfs.ext4", "-q", "-m0", "-b4096", "-Elazy_itable_init=0,lazy_journal_init=1", image.toString());
        mount();
    }

    public static boolean isSupported() {
        return Files.isWritable(Path.of("/dev/loop-control")) && Command.exists("mkfs.ext4");
    }

    private static MethodHandle libc(String name, FunctionDescriptor signature, Linker.Option... options) {
        Linker linker = Linker.nativeLinker();
        return linker.downcallHandle(linker.defaultLookup().findOrThrow(name), signature, options);
    }

    private void mount() {
        Command.run("mount", "-t", "ext4", "-o", OPTIONS, image.toString(), mountPoint.toString());
        mounted = true;
    }

    /** Drops all that was not synced. Every later call on the file system fails, until {@link #powerOn}. */
    public void cutPower() throws IOException {
        int result;
        try (Arena arena = Arena.ofConfined()) {
            int descriptor = (int) OPEN.invokeExact(arena.allocateFrom(mountPoint.toString()), 0);
            try {
                requireOwn(Path.of("/proc/self/fd/" + descriptor));
                result = (int) IOCTL.invokeExact(
                        descriptor, EXT4_IOC_SHUTDOWN, arena.allocateFrom(JAVA_INT, WITHOUT_FLUSHING_THE_JOURNAL));
            } finally {
                int _ = (int) CLOSE.invokeExact(descriptor);
            }
        } catch (Throwable e) {
            throw new IOException("cannot shut " + mountPoint + " down", e);
        }
        if (result != 0) {
            throw new IOException("the kernel refused to shut " + mountPoint + " down");
        }
    }

    /** Every write and sync waits in the kernel until {@link #thaw}. So does the exit of a process that is in one. */
    public void freeze() throws IOException {
        requireOwn(mountPoint);
        frozen = true;
        Command.run("fsfreeze", "--freeze", mountPoint.toString());
    }

    /** Does nothing unless it is frozen. */
    public void thaw() {
        if (frozen) {
            frozen = false;
            Command.run("fsfreeze", "--unfreeze", mountPoint.toString());
        }
    }

    /** On any other file system the call would stop the machine's own disk, so the open file itself is checked. */
    private void requireOwn(Path open) throws IOException {
        long device = (Long) Files.getAttribute(open, "unix:dev");
        long major = device >> 8 & 0xfff;
        long minor = (device & 0xff) | (device >> 12 & 0xffffff00L);
        Path backing = Path.of("/sys/dev/block/" + major + ":" + minor + "/loop/backing_file");
        if (!Files.exists(backing) || !Files.readString(backing).strip().equals(image.toString())) {
            throw new IOException(mountPoint + " is not the file system in " + image);
        }
    }

    /** Replays the journal, as a boot does. Nothing may still have a file open. */
    public void powerOn() {
        // Chronicle unmaps its files in the background.
        Poll.until(mountPoint + " is no longer in use", Duration.ofSeconds(30), () -> unmount());
        if (!Command.run("losetup", "--associated", image.toString()).isBlank()) {
            // A mount namespace that was made meanwhile keeps the dead file system, and mount would hand that back.
            Path copy = image.resolveSibling(image.getFileName() + ".copy");
            Command.run("cp", "--sparse=always", image.toString(), copy.toString());
            Command.run("mv", copy.toString(), image.toString());
        }
        mount();
    }

    private boolean unmount(String... options) {
        var command = new ArrayList<>(List.of("umount", mountPoint.toString()));
        command.addAll(List.of(options));
        mounted = Command.run(new ProcessBuilder(command), "", Duration.ofMinutes(1))
                        .exitCode()
                != 0;
        return !mounted;
    }

    /** Takes every free block, as another program on the same disk might. Returns the file that holds them. */
    public Path fill() throws IOException {
        Path filler = mountPoint.resolve("filler");
        long size = Files.exists(filler) ? Files.size(filler) : 0;
        // It takes what there is, and then fails.
        var command = new ProcessBuilder(
                "fallocate", "-o", Long.toString(size), "-l", Long.toString(Files.size(image)), filler.toString());
        Command.run(command, "", Duration.ofMinutes(1));
        return filler;
    }

    private void discard() {
        thaw();
        if (mounted) {
            unmount("--lazy");
        }
        Trees.delete(image);
    }

    @Override
    public void close() {
        Runtime.getRuntime().removeShutdownHook(cleanUp);
        discard();
    }
}
