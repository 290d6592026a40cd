package io.rackweave.s3.object;

import static java.util.Objects.requireNonNullElse;

import io.rackweave.s3.auth.Access;
import io.rackweave.s3.auth.Action;
import io.rackweave.s3.protocol.Names;
import io.rackweave.s3.protocol.S3Error;
import io.rackweave.s3.protocol.S3Exception;
import io.rackweave.s3.protocol.S3Response;
import io.rackweave.s3.protocol.XmlElement;
import io.rackweave.s3.protocol.XmlWriter;
import io.rackweave.s3.route.Call;
import io.rackweave.s3.route.Operation;
import io.rackweave.s3.store.Deleted;
import io.rackweave.s3.store.Deletion;
import io.rackweave.s3.store.ObjectStore;
import java.util.ArrayList;
import java.util.List;

/** Deletes up to 1,000 keys in one call to the store. A key that is refused does not stop the others. */
public record DeleteObjects(ObjectStore objects) implements Operation {
    private static final int MAX_KEYS = 1000;
    private static final List<String> CONDITIONS = List.of("ETag", "LastModifiedTime", "Size");

    @Override
    public S3Response handle(Call call) {
        var document = call.body().document("Delete");
        var listed = document.all("Object").stream().map(DeleteObjects::parse).toList();
        if (listed.isEmpty() || listed.size() > MAX_KEYS)
            throw S3Error.MALFORMED_XML.exception("Delete must list 1 to 1,000 objects.");
        boolean quiet =
                requireNonNullElse(document.findText("Quiet"), "").strip().equalsIgnoreCase("true");

        var xml = XmlWriter.document("DeleteResult");
        var allowed = new ArrayList<Deletion>();
        for (var deletion : listed) {
            try {
                Names.versionId(deletion.versionId());
                call.authorize(new Access(Action.DELETE_OBJECT, call.bucket(), Names.key(deletion.key())));
                allowed.add(deletion);
            } catch (S3Exception e) {
                start(xml, "Error", deletion)
                        .add("Code", e.error().code())
                        .add("Message", e.getMessage())
                        .end();
            }
        }
        List<Deleted> results = allowed.isEmpty() ? List.of() : objects.delete(call.bucket(), allowed);
        for (int i = 0; !quiet && i < results.size(); i++) {
            start(xml, "Deleted", allowed.get(i));
            var deleted = results.get(i);
            if (deleted.deleteMarker()) xml.add("DeleteMarker", true).add("DeleteMarkerVersionId", deleted.versionId());
            xml.end();
        }
        return S3Response.xml(xml);
    }

    private static Deletion parse(XmlElement object) {
        if (CONDITIONS.stream().anyMatch(condition -> object.find(condition) != null)) {
            throw S3Error.NOT_IMPLEMENTED.exception("Conditional delete is not implemented.");
        }
        String key = object.require("Key").text();
        if (key.isEmpty()) throw S3Error.MALFORMED_XML.exception("A Key cannot be empty.");
        String versionId = requireNonNullElse(object.findText("VersionId"), "").strip();
        return new Deletion(key, versionId.isEmpty() ? null : versionId);
    }

    private static XmlWriter start(XmlWriter xml, String element, Deletion deletion) {
        return xml.start(element).add("Key", deletion.key()).add("VersionId", deletion.versionId());
    }
}
