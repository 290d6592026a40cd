package io.rackweave.s3.store;

/** How a deletion went, the version that it removed or created, and whether that is a delete marker. */
public record Deleted(Outcome outcome, String versionId, boolean deleteMarker) {
    /** All but the first changed nothing. */
    public enum Outcome {
        DONE,
        /** The condition needs a version, and there is none. */
        ABSENT,
        CONDITION_FAILED,
        /** The version is under retention or a legal hold. */
        LOCKED
    }
}
