package io.rackweave.s3.lock;

import io.rackweave.s3.auth.Access;
import io.rackweave.s3.auth.Action;
import io.rackweave.s3.protocol.Dates;
import io.rackweave.s3.protocol.S3Error;
import io.rackweave.s3.protocol.S3Exception;
import io.rackweave.s3.protocol.S3Request;
import io.rackweave.s3.protocol.S3Response;
import io.rackweave.s3.protocol.XmlElement;
import io.rackweave.s3.route.Call;
import io.rackweave.s3.store.Bucket;
import io.rackweave.s3.store.LockAttributes;
import io.rackweave.s3.store.ObjectInfo;
import java.time.Instant;
import java.util.HashMap;
import java.util.Locale;
import java.util.Map;
import java.util.Set;

/** The lock headers of requests and responses. */
public final class ObjectLocks {
    /** What a new version does not inherit from the one that it is made of. */
    public static final Set<String> OF_A_VERSION =
            Set.of(LockAttributes.MODE, LockAttributes.UNTIL, LockAttributes.LEGAL_HOLD);

    private static final String MODE_HEADER = "x-amz-object-lock-mode";
    private static final String UNTIL_HEADER = "x-amz-object-lock-retain-until-date";
    private static final String HOLD_HEADER = "x-amz-object-lock-legal-hold";
    private static final String GOVERNANCE = "GOVERNANCE";
    private static final String COMPLIANCE = "COMPLIANCE";

    private ObjectLocks() {}

    /** The attributes that a write's headers ask for. */
    public static Map<String, String> requested(Call call) {
        String mode = call.request().header(MODE_HEADER);
        String until = call.request().header(UNTIL_HEADER);
        String hold = call.request().header(HOLD_HEADER);
        if (mode == null && until == null && hold == null) return Map.of();
        requireEnabled(call.bucket());
        var attributes = new HashMap<String, String>();
        if (mode != null && until != null) {
            var time = Dates.parseIso(until);
            if (time == null) throw invalid(UNTIL_HEADER + " must be a time like 2030-01-01T00:00:00Z.");
            attributes.putAll(retention(call, oneOf(MODE_HEADER, mode, GOVERNANCE, COMPLIANCE), time));
        } else if (mode != null || until != null) {
            throw invalid(MODE_HEADER + " and " + UNTIL_HEADER + " must come together.");
        }
        if (hold != null) attributes.put(LockAttributes.LEGAL_HOLD, oneOf(HOLD_HEADER, hold, "ON", "OFF"));
        return attributes;
    }

    /** Shows a version's locks to a caller who could also ask for them. */
    public static void addTo(S3Response response, Call call, ObjectInfo object) {
        var attributes = object.attributes();
        if (attributes.containsKey(LockAttributes.MODE)
                && call.allows(new Access(Action.GET_OBJECT_RETENTION, call.bucket(), call.key()))) {
            response.header(MODE_HEADER, attributes.get(LockAttributes.MODE))
                    .header(UNTIL_HEADER, attributes.get(LockAttributes.UNTIL));
        }
        if (attributes.containsKey(LockAttributes.LEGAL_HOLD)
                && call.allows(new Access(Action.GET_OBJECT_LEGAL_HOLD, call.bucket(), call.key()))) {
            response.header(HOLD_HEADER, attributes.get(LockAttributes.LEGAL_HOLD));
        }
    }

    /** Tools send the header with every delete, so without the permission it is ignored rather than refused. */
    public static boolean bypassesGovernance(Call call, String key) {
        return isTrue(call.request(), "x-amz-bypass-governance-retention")
                && call.allows(new Access(Action.BYPASS_GOVERNANCE_RETENTION, call.bucket(), key));
    }

    /** Only a forecast, which saves asking the store for what it would refuse. */
    public static boolean isLocked(ObjectInfo version, Instant now) {
        String until = version.attributes().get(LockAttributes.UNTIL);
        return "ON".equals(version.attributes().get(LockAttributes.LEGAL_HOLD))
                || (until != null && Instant.parse(until).isAfter(now));
    }

    static void requireEnabled(Bucket bucket) {
        if (!bucket.attributes().containsKey(LockAttributes.ENABLED)) {
            throw S3Error.INVALID_REQUEST.exception("The bucket does not have Object Lock enabled.");
        }
    }

    static Map<String, String> retention(Call call, String mode, Instant until) {
        if (!until.isAfter(call.received())) throw invalid("The retain-until date must be in the future.");
        return Map.of(LockAttributes.MODE, mode, LockAttributes.UNTIL, until.toString());
    }

    static String mode(XmlElement retention) {
        return retention.require("Mode").oneOf(GOVERNANCE, COMPLIANCE);
    }

    static boolean isTrue(S3Request request, String header) {
        String value = request.header(header);
        return value != null
                && oneOf(header, value.toLowerCase(Locale.ROOT), "true", "false")
                        .equals("true");
    }

    private static String oneOf(String header, String value, String first, String second) {
        if (value.equals(first) || value.equals(second)) return value;
        throw invalid(header + " must be " + first + " or " + second + ".");
    }

    private static S3Exception invalid(String message) {
        return S3Error.INVALID_ARGUMENT.exception(message);
    }
}
