package io.rackweave.server.users;

import java.util.random.RandomGenerator;

/** An access key and its secret, in the clear. */
public record KeyPair(String accessKey, String secretKey) {
    private static final String UPPER = "ABCDEFGHIJKLMNOPQRSTUVWXYZ234567";
    private static final String MIXED = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789";

    /** Of AWS's lengths, and with no character that a shell or a URL would trip over. */
    public static KeyPair generate(RandomGenerator random) {
        return new KeyPair("RW" + text(UPPER, 18, random), text(MIXED, 40, random));
    }

    private static String text(String alphabet, int length, RandomGenerator random) {
        var text = new StringBuilder(length);
        while (text.length() < length) text.append(alphabet.charAt(random.nextInt(alphabet.length())));
        return text.toString();
    }

    @Override
    public String toString() {
        return "KeyPair[" + accessKey + "]";
    }
}
