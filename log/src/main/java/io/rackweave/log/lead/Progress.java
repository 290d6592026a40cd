package io.rackweave.log.lead;

import java.io.IOException;

/** Hears how a pass over the log gets on, and may hold it up. */
public interface Progress {
    Progress UNWATCHED = (_, _) -> {};

    void advance(long bytes, long crossRackBytes) throws IOException;
}
