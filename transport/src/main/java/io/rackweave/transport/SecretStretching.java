package io.rackweave.transport;

import java.security.GeneralSecurityException;
import javax.crypto.SecretKeyFactory;
import javax.crypto.spec.PBEKeySpec;

/**
 * Derives keys from the cluster secret, slowly. A node's certificate and a backup of the catalog both let their holder
 * test guesses at the secret, and an attacker picks the faster of the two, so both must come from here.
 */
public final class SecretStretching {
    /** Part of the wire protocol and of the key ring's format. */
    private static final int ROUNDS = 10_000;

    private SecretStretching() {}

    /** Returns 256 bits. */
    public static byte[] stretch(String secret, byte[] salt) {
        try {
            return SecretKeyFactory.getInstance("PBKDF2WithHmacSHA256")
                    .generateSecret(new PBEKeySpec(secret.toCharArray(), salt, ROUNDS, 256))
                    .getEncoded();
        } catch (GeneralSecurityException e) {
            throw new IllegalStateException("this JVM lacks PBKDF2 with SHA-256", e);
        }
    }
}
