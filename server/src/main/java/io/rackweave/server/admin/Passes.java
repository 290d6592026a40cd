package io.rackweave.server.admin;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.security.GeneralSecurityException;
import java.security.MessageDigest;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.Base64;
import java.util.regex.Pattern;
import javax.crypto.Mac;
import javax.crypto.spec.SecretKeySpec;

/**
 * What a browser holds in place of the admin token: a signed expiry that is good for one purpose. Nothing is stored, so
 * every node honours a pass, and a new token ends them all.
 */
public final class Passes {
    /** The purpose of a pass that stands in for the token. */
    public static final String SESSION = "session";

    private static final String HMAC = "HmacSHA256";
    private static final Pattern FORM = Pattern.compile("([0-9]{1,12})\\.[\\w-]{43}");

    public record Pass(String text, Instant expires) {}

    private final SecretKeySpec key;
    private final InstantSource clock;

    /** With the cluster's secret in the key, a pass is no help in guessing a weak token. */
    public Passes(String adminToken, String clusterSecret, InstantSource clock) {
        this.key = new SecretKeySpec(("passes\n" + adminToken + "\n" + clusterSecret).getBytes(UTF_8), HMAC);
        this.clock = clock;
    }

    public Pass issue(String purpose, Duration lifetime) {
        long expires = clock.instant().plus(lifetime).getEpochSecond();
        return new Pass(signed(purpose, expires), Instant.ofEpochSecond(expires));
    }

    public boolean isSession(String pass) {
        return isValid(SESSION, pass);
    }

    public boolean isValid(String purpose, String pass) {
        var form = FORM.matcher(pass);
        if (!form.matches()) return false;
        long expires = Long.parseLong(form.group(1));
        return clock.instant().getEpochSecond() < expires
                && MessageDigest.isEqual(
                        pass.getBytes(UTF_8), signed(purpose, expires).getBytes(UTF_8));
    }

    private String signed(String purpose, long expires) {
        try {
            var mac = Mac.getInstance(HMAC);
            mac.init(key);
            byte[] signature = mac.doFinal((expires + " " + purpose).getBytes(UTF_8));
            return expires + "." + Base64.getUrlEncoder().withoutPadding().encodeToString(signature);
        } catch (GeneralSecurityException e) {
            throw new IllegalStateException("This JDK lacks " + HMAC, e);
        }
    }
}
