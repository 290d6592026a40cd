package io.rackweave.server.node;

import java.io.IOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;

/** A node cannot start. The message is for the operator, and names the cause and the fix. */
public final class StartupException extends IOException {
    public StartupException(String message) {
        super(message);
    }

    /** Says in plain words why a file could not be used. */
    public static StartupException about(Path path, IOException cause) {
        String reason = switch (cause) {
            case AccessDeniedException _ -> "permission denied. Give this user access to it, or choose another path";
            case NoSuchFileException _ -> "it does not exist. Check the path";
            case FileAlreadyExistsException _ -> "a file is in the way of a directory. Move it, or choose another path";
            default -> cause.getMessage();
        };
        return new StartupException("Cannot use " + path + ": " + reason + ".");
    }
}
