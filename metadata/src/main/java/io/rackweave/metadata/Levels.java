package io.rackweave.metadata;

/**
 * The catalog's level says which commands and records may be used. Releases run side by side during an upgrade, and
 * every voter must apply a command alike. So a new kind of record is written only once a command has raised the level,
 * which the leader sends when every member supports it. Levels are numbered like the formats that they belong to.
 */
public final class Levels {
    /** Of a catalog whose level was never raised. */
    public static final int FIRST = 2;

    /** Contents are shared and never change, and every command and query has a budget of rows. */
    public static final int SHARED_CONTENTS = 3;

    /** The highest that this release can apply. */
    public static final int SUPPORTED = SHARED_CONTENTS;

    private Levels() {}
}
