package io.rackweave.metadata.state;

/** The rows of {@link Table#COUNTERS}. Their names are stored, so they never change. */
enum Counter {
    BUCKET("bucket"),
    JOB("job"),
    LEASE("lease"),
    /** How often the level was raised by one. */
    LEVEL("level"),
    PAGE("page"),
    UPLOAD("upload"),
    USER_CHANGES("users"),
    VERSION("version");

    private final String storedName;

    Counter(String storedName) {
        this.storedName = storedName;
    }

    Key key() {
        return Table.COUNTERS.key(storedName);
    }
}
