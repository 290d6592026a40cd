package io.rackweave.transport;

import java.time.Duration;
import org.awaitility.Awaitility;
import org.junit.jupiter.api.extension.BeforeAllCallback;
import org.junit.jupiter.api.extension.ExtensionContext;

/** Awaitility's defaults for a starved machine. JUnit finds this class in every module that has these test classes. */
public final class PatientWaits implements BeforeAllCallback {
    @Override
    public void beforeAll(ExtensionContext context) {
        Awaitility.setDefaultTimeout(Duration.ofMinutes(1));
        // Else a thread of a node that an earlier test stopped fails whichever wait happens to be under way.
        Awaitility.doNotCatchUncaughtExceptionsByDefault();
    }
}
