package io.rackweave.s3.policy;

import io.rackweave.s3.protocol.Numbers;
import java.net.InetAddress;
import org.jspecify.annotations.Nullable;

/** A block of IPv4 or IPv6 addresses. Only literals are read, so no name is ever looked up. */
record AddressRange(InetAddress start, int prefixBits) {
    /** As in {@code 10.0.0.0/8}, or one address. Null if it is neither. */
    static @Nullable AddressRange parse(String text) {
        String[] parts = text.split("/", 2);
        try {
            InetAddress start = InetAddress.ofLiteral(parts[0]);
            int width = start.getAddress().length * Byte.SIZE;
            long bits = parts.length == 1 ? width : Numbers.parse(parts[1]);
            return bits < 0 || bits > width ? null : new AddressRange(start, (int) bits);
        } catch (IllegalArgumentException e) {
            return null;
        }
    }

    boolean contains(String address) {
        AddressRange other = parse(address);
        if (other == null) return false;
        byte[] mine = start.getAddress();
        byte[] theirs = other.start.getAddress();
        if (mine.length != theirs.length) return false;
        for (int bit = 0; bit < prefixBits; bit++) {
            if (((mine[bit / 8] ^ theirs[bit / 8]) & (0x80 >> (bit % 8))) != 0) return false;
        }
        return true;
    }

    /** Whether AWS counts a grant to this range as one to the public. */
    boolean isBroad() {
        return prefixBits < (start.getAddress().length == 4 ? 8 : 32);
    }
}
