package io.rackweave.s3.acl;

import org.jspecify.annotations.Nullable;

/** The users that a grant can name. */
public interface UserDirectory {
    boolean hasUser(String name);

    /** The user's name, or null if nobody has this address. */
    @Nullable
    String userWithEmail(String email);
}
