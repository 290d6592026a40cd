package io.rackweave.metadata.state;

import io.rackweave.metadata.proto.AttributeEdit;
import io.rackweave.metadata.proto.Refusal;
import java.util.LinkedHashMap;
import java.util.Map;

/** The named values on buckets and objects, which mean nothing to the catalog but for a few: see
 * {@link History}, {@link Locks} and {@link Usage}. */
final class Attributes {
    private Attributes() {}

    /** Refuses an edit that was made for another revision. */
    static Map<String, String> edited(Map<String, String> attributes, long revision, AttributeEdit edit) {
        Refused.unless(!edit.hasIfRevision() || edit.getIfRevision() == revision, Refusal.CHANGED);
        var edited = new LinkedHashMap<>(attributes);
        edit.getRemoveList().forEach(edited::remove);
        edited.putAll(edit.getPutMap());
        return edited;
    }
}
