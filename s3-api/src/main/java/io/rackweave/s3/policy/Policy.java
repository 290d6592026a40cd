package io.rackweave.s3.policy;

import io.rackweave.s3.protocol.S3Error;
import io.rackweave.s3.protocol.S3Exception;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A parsed policy of a bucket or a user. Parsing fails with {@code MalformedPolicy} and says what is wrong. */
public final class Policy {
    public static final int MAX_BYTES = 20 << 10;
    public static final Policy EMPTY = new Policy(List.of());

    private final List<Statement> statements;
    private final boolean isPublic;

    private Policy(List<Statement> statements) {
        this.statements = statements;
        this.isPublic = statements.stream().anyMatch(Statement::isPublic);
    }

    /** Every statement names its principals, and only resources that can lie in this bucket. */
    public static Policy ofBucket(String bucket, String json) {
        return new Policy(PolicyParser.parse(json, bucket));
    }

    /** No statement names a principal. */
    public static Policy ofUser(String json) {
        return new Policy(PolicyParser.parse(json, null));
    }

    public Effect decide(Question question) {
        Effect effect = Effect.NONE;
        for (Statement statement : statements) {
            if (statement.effect() == effect || !statement.appliesTo(question)) continue;
            if (statement.effect() == Effect.DENY) return Effect.DENY;
            effect = Effect.ALLOW;
        }
        return effect;
    }

    /** Whether any statement could allow this user this action, on some resource and under some conditions. */
    public boolean mightAllow(@Nullable String user, String action) {
        return statements.stream()
                .anyMatch(statement -> statement.effect() == Effect.ALLOW && statement.concerns(user, action));
    }

    /** Whether it allows something to callers that it does not name, by AWS's definition of public. */
    public boolean isPublic() {
        return isPublic;
    }

    static S3Exception malformed(String message) {
        return S3Error.MALFORMED_POLICY.exception(message);
    }
}
