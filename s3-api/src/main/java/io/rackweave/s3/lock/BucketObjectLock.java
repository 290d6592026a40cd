package io.rackweave.s3.lock;

import io.rackweave.s3.protocol.S3Error;
import io.rackweave.s3.protocol.S3Request;
import io.rackweave.s3.protocol.S3Response;
import io.rackweave.s3.protocol.XmlElement;
import io.rackweave.s3.protocol.XmlWriter;
import io.rackweave.s3.route.Call;
import io.rackweave.s3.store.AttributeChanges;
import io.rackweave.s3.store.BucketStore;
import io.rackweave.s3.store.LockAttributes;
import io.rackweave.s3.store.Versioning;
import java.time.Period;
import java.util.HashMap;
import java.util.Map;
import java.util.Set;

/** Reads and sets a bucket's Object Lock configuration. */
public record BucketObjectLock(BucketStore buckets) {
    private static final String ROOT = "ObjectLockConfiguration";
    private static final String CREATION_HEADER = "x-amz-bucket-object-lock-enabled";
    private static final String ENABLED = "Enabled";
    private static final int MAX_YEARS = 100;
    private static final int MAX_DAYS = 36_500;

    /** Adds to the attributes of a bucket that is being created. */
    public static void enableIfAsked(S3Request request, Map<String, String> attributes) {
        if (ObjectLocks.isTrue(request, CREATION_HEADER)) {
            attributes.put(LockAttributes.ENABLED, ENABLED);
            attributes.put(Versioning.ATTRIBUTE, ENABLED);
        }
    }

    public S3Response get(Call call) {
        var attributes = call.bucket().attributes();
        if (!attributes.containsKey(LockAttributes.ENABLED)) {
            throw S3Error.NO_SUCH_OBJECT_LOCK_CONFIGURATION
                    .exception()
                    .detail("BucketName", call.bucket().name());
        }
        var xml = XmlWriter.document(ROOT).add("ObjectLockEnabled", ENABLED);
        String stored = attributes.get(LockAttributes.DEFAULT_PERIOD);
        if (stored != null) {
            var period = Period.parse(stored);
            xml.start("Rule").start("DefaultRetention").add("Mode", attributes.get(LockAttributes.DEFAULT_MODE));
            if (period.getYears() > 0) xml.add("Years", period.getYears());
            else xml.add("Days", period.getDays());
        }
        return S3Response.xml(xml);
    }

    public S3Response put(Call call) {
        var document = call.body().document(ROOT).allowOnly("ObjectLockEnabled", "Rule");
        var attributes = new HashMap<>(Map.of(
                LockAttributes.ENABLED, document.require("ObjectLockEnabled").oneOf(ENABLED)));
        var rule = document.find("Rule");
        if (rule != null) {
            var retention = rule.require("DefaultRetention").allowOnly("Mode", "Days", "Years");
            attributes.put(LockAttributes.DEFAULT_MODE, ObjectLocks.mode(retention));
            attributes.put(LockAttributes.DEFAULT_PERIOD, period(retention).toString());
        }
        var oldDefault = Set.of(LockAttributes.DEFAULT_MODE, LockAttributes.DEFAULT_PERIOD);
        buckets.update(call.bucket(), new AttributeChanges(attributes, oldDefault, null));
        return S3Response.ok();
    }

    private static Period period(XmlElement retention) {
        var days = retention.find("Days");
        var years = retention.find("Years");
        if (days != null && years == null) return Period.ofDays(count(days, MAX_DAYS));
        if (years != null && days == null) return Period.ofYears(count(years, MAX_YEARS));
        throw S3Error.MALFORMED_XML.exception("DefaultRetention needs either Days or Years.");
    }

    private static int count(XmlElement element, int most) {
        long count = element.integer();
        if (count < 1 || count > most) throw S3Error.INVALID_RETENTION_PERIOD.exception();
        return (int) count;
    }
}
