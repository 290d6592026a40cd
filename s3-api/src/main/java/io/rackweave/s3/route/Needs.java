package io.rackweave.s3.route;

/** What is looked up, in one call to the store, before a request is authorised. */
public enum Needs {
    NOTHING,
    BUCKET,
    /** The bucket, and then in a second call the upload, for the name of whoever started it. */
    UPLOAD,
    /** The bucket, and the object if it exists. */
    OBJECT
}
