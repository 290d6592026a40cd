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
import io.rackweave.s3.route.BatchEntry;
import io.rackweave.s3.route.Call;
import io.rackweave.s3.route.Operation;
import io.rackweave.s3.store.DeleteCondition;
import io.rackweave.s3.store.Deleted;
import io.rackweave.s3.store.Deletion;
import io.rackweave.s3.store.ObjectStore;
import io.rackweave.s3.store.StoreException;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Deletes up to 1,000 keys in one call to the store. A key that is refused does not stop the others. */
public record DeleteObjects(ObjectStore objects) implements Operation {
    private static final int MAX_KEYS = 1000;

    private record Listed(String key, @Nullable String versionId, DeleteCondition.Matching condition) {}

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
        for (var entry : listed) {
            try {
                Names.versionId(entry.versionId());
                call.authorize(new Access(Action.DELETE_OBJECT, call.bucket(), Names.key(entry.key()))
                        .version(entry.versionId()));
                allowed.add(Deletions.of(call, entry.key(), entry.versionId(), entry.condition()));
            } catch (S3Exception e) {
                call.report(
                        new BatchEntry(entry.key(), entry.versionId(), e.error().code()));
                addError(xml, entry.key(), entry.versionId(), e);
            }
        }
        List<Deleted> results = allowed.isEmpty() ? List.of() : run(call, allowed);
        for (int i = 0; i < results.size(); i++) {
            var deletion = allowed.get(i);
            var failure = Deletions.failure(deletion, results.get(i));
            report(call, deletion, failure);
            if (failure != null) addError(xml, deletion.key(), deletion.versionId(), failure);
            else if (!quiet) addDeleted(xml, deletion, results.get(i));
        }
        return S3Response.xml(xml);
    }

    private List<Deleted> run(Call call, List<Deletion> deletions) {
        try {
            return Deletions.run(objects, call, deletions);
        } catch (StoreException e) {
            // They may have been deleted all the same.
            S3Exception failure = S3Exception.from(e);
            deletions.forEach(deletion -> report(call, deletion, failure));
            throw e;
        }
    }

    private static void report(Call call, Deletion deletion, @Nullable S3Exception failure) {
        call.report(new BatchEntry(
                deletion.key(),
                deletion.versionId(),
                failure == null ? null : failure.error().code()));
    }

    private static Listed parse(XmlElement object) {
        String key = object.require("Key").text();
        if (key.isEmpty()) throw S3Error.MALFORMED_XML.exception("A Key cannot be empty.");
        String versionId = requireNonNullElse(object.findText("VersionId"), "").strip();
        var condition = Deletions.condition(
                object.findText("ETag"), object.findText("Size"), object.findText("LastModifiedTime"));
        return new Listed(key, versionId.isEmpty() ? null : versionId, condition);
    }

    private static void addDeleted(XmlWriter xml, Deletion deletion, Deleted deleted) {
        xml.start("Deleted").add("Key", deletion.key()).add("VersionId", deletion.versionId());
        if (deleted.deleteMarker()) xml.add("DeleteMarker", true).add("DeleteMarkerVersionId", deleted.versionId());
        xml.end();
    }

    private static void addError(XmlWriter xml, String key, @Nullable String versionId, S3Exception error) {
        xml.start("Error")
                .add("Key", key)
                .add("VersionId", versionId)
                .add("Code", error.error().code())
                .add("Message", error.getMessage())
                .end();
    }
}
