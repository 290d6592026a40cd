package io.rackweave.server.keys;

import com.google.protobuf.ByteString;
import io.rackweave.transport.SecretStretching;
import java.util.Optional;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Seals and opens copies of the master key. A copy has one of two forms. The stretched form makes each guess at the
 * secret slow. The plain form does not, but is the only one that nodes below catalog level 3 can open.
 */
public final class ClusterSecret {
    /** Twenty random letters and digits are beyond any search; fewer may not be. */
    static final int RECOMMENDED_LENGTH = 20;

    private static final Logger LOG = LoggerFactory.getLogger(ClusterSecret.class);
    private static final String CONTEXT = "master";
    /** A plain copy starts with the byte 1. */
    private static final ByteString STRETCHED = ByteString.copyFrom(new byte[] {2});

    private static final int HEAD_BYTES = 1 + Key256.SALT_BYTES;

    private record Stretched(ByteString salt, Key256 key) {}

    private final String text;
    /** Spares the stretching while the ring keeps its copy. */
    private volatile @Nullable Stretched latest;

    ClusterSecret(String text) {
        this.text = text;
    }

    /** {@code name} says where the secret came from. */
    public static void warnIfShort(String name, String secret) {
        if (secret.length() < RECOMMENDED_LENGTH) {
            LOG.warn(
                    "{} has fewer than {} characters. Whoever can reach a peer port or read a backup can test guesses at it, and then read every key. Change it to a long random one as docs/encryption.md says.",
                    name,
                    RECOMMENDED_LENGTH);
        }
    }

    static boolean isStretched(ByteString copy) {
        return copy.size() > HEAD_BYTES && copy.startsWith(STRETCHED);
    }

    ByteString seal(Key256 master, boolean stretched, RandomGenerator random) {
        if (!stretched) {
            return ByteString.copyFrom(Key256.ofClusterSecret(text).seal(master, CONTEXT, random));
        }
        ByteString salt = ByteString.copyFrom(Key256.newSalt(random));
        return STRETCHED.concat(salt).concat(ByteString.copyFrom(stretch(salt).seal(master, CONTEXT, random)));
    }

    /** Empty if the copy was sealed under another secret. */
    Optional<Key256> open(ByteString copy) {
        Optional<byte[]> master = isStretched(copy)
                ? stretch(copy.substring(1, HEAD_BYTES))
                        .open(copy.substring(HEAD_BYTES).toByteArray(), CONTEXT)
                : Key256.ofClusterSecret(text).open(copy.toByteArray(), CONTEXT);
        return master.map(Key256::new);
    }

    private Key256 stretch(ByteString salt) {
        Stretched known = latest;
        if (known == null || !known.salt().equals(salt)) {
            known = new Stretched(salt, new Key256(SecretStretching.stretch(text, salt.toByteArray())));
            latest = known;
        }
        return known.key();
    }
}
