package io.rackweave.log.slots;

import java.io.IOException;

/** A slot's place in its stripe can be read, but has other bytes than the slot's checksum says. */
final class OtherBytesException extends IOException {
    OtherBytesException(long stripe) {
        super("a slot of stripe " + stripe + " does not hold the bytes that were written");
    }
}
