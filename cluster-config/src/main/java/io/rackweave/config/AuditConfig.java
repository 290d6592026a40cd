package io.rackweave.config;

import java.nio.file.Path;

/**
 * The {@code audit} section.
 *
 * @param directory each node writes in a subdirectory with its id
 * @param keep the most that one node's files take together
 * @param reads whether calls that only read, and succeeded, are recorded too
 */
public record AuditConfig(Path directory, ByteSize keep, ByteSize fileSize, boolean reads) {
    private static final ByteSize DEFAULT_KEEP = ByteSize.mebibytes(1024);
    private static final int DEFAULT_FILES = 16;

    public static AuditConfig in(Path directory) {
        return new AuditConfig(directory, DEFAULT_KEEP, defaultFileSize(DEFAULT_KEEP), true);
    }

    static AuditConfig read(Setting setting, Path base) {
        Section section = setting.section();
        Setting directory = section.required("directory");
        ByteSize keep = section.optional("keep", AuditConfig::keep, DEFAULT_KEEP);
        ByteSize fileSize = section.optional("file-size", value -> fileSize(value, keep), defaultFileSize(keep));
        boolean reads = section.optional("reads", Setting::bool, true);
        section.checkKeys();
        return new AuditConfig(directory.path(base, "a directory"), keep, fileSize, reads);
    }

    private static ByteSize keep(Setting setting) {
        ByteSize keep = setting.positiveSize();
        // A bare number is more likely meant as days or files.
        if (keep.bytes() < 1_000_000)
            throw setting.error("this would keep almost nothing", "Write a size of at least 1MB");
        return keep;
    }

    private static ByteSize fileSize(Setting setting, ByteSize keep) {
        ByteSize size = setting.positiveSize();
        if (size.bytes() > keep.bytes() / 2 || size.bytes() < keep.bytes() / 10_000)
            throw setting.error(
                    "'keep' is " + keep + ", and must hold from 2 to 10,000 files", "Change one of the two sizes");
        return size;
    }

    private static ByteSize defaultFileSize(ByteSize keep) {
        return new ByteSize(keep.bytes() / DEFAULT_FILES);
    }
}
