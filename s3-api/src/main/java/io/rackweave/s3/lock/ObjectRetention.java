package io.rackweave.s3.lock;

import io.rackweave.s3.protocol.S3Error;
import io.rackweave.s3.protocol.S3Response;
import io.rackweave.s3.protocol.XmlWriter;
import io.rackweave.s3.route.Call;
import io.rackweave.s3.store.AttributeChanges;
import io.rackweave.s3.store.LockAttributes;
import io.rackweave.s3.store.ObjectStore;
import java.util.Map;
import java.util.Set;

/** Reads and sets a version's retention. An empty document removes it. */
public record ObjectRetention(ObjectStore objects) {
    private static final String ROOT = "Retention";

    public S3Response get(Call call) {
        ObjectLocks.requireEnabled(call.bucket());
        var attributes = call.object().info().attributes();
        if (!attributes.containsKey(LockAttributes.MODE)) throw S3Error.NO_SUCH_OBJECT_LOCK.exception();
        return S3Response.xml(XmlWriter.document(ROOT)
                .add("Mode", attributes.get(LockAttributes.MODE))
                .add("RetainUntilDate", attributes.get(LockAttributes.UNTIL)));
    }

    public S3Response put(Call call) {
        ObjectLocks.requireEnabled(call.bucket());
        var document = call.body().document(ROOT).allowOnly("Mode", "RetainUntilDate");
        Map<String, String> retention = document.children().isEmpty()
                ? Map.of()
                : ObjectLocks.retention(
                        call,
                        ObjectLocks.mode(document),
                        document.require("RetainUntilDate").instant());
        var changes = new AttributeChanges(retention, Set.of(LockAttributes.MODE, LockAttributes.UNTIL), null);
        String versionId = call.object().info().versionId();
        if (ObjectLocks.bypassesGovernance(call, call.key())) {
            objects.updateBypassingGovernance(call.bucket(), call.key(), versionId, changes);
        } else {
            objects.update(call.bucket(), call.key(), versionId, changes);
        }
        return S3Response.ok().version(versionId);
    }
}
