package io.rackweave.stripes.read;

import java.io.IOException;

/** The record that a read started from is out of date, and only a new look-up of the key can say where to read. */
public final class StripeChangedException extends IOException {
    public StripeChangedException(long stripeId) {
        super("stripe " + stripeId + " changed while it was being read");
    }
}
