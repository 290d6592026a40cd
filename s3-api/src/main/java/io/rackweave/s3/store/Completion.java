package io.rackweave.s3.store;

import java.util.List;
import java.util.Map;

/**
 * The object that an upload becomes.
 *
 * @param parts at least one, in ascending order, as {@link UploadStore#parts} returned them
 * @param attributes all of the object's attributes; the upload's own are not carried over
 */
public record Completion(List<UploadedPart> parts, String etag, Map<String, String> attributes) {}
