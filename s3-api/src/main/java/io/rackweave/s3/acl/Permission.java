package io.rackweave.s3.acl;

import java.util.Locale;

/** What an ACL can grant. */
public enum Permission {
    READ,
    WRITE,
    READ_ACP,
    WRITE_ACP,
    FULL_CONTROL;

    String header() {
        return "x-amz-grant-" + name().toLowerCase(Locale.ROOT).replace('_', '-');
    }
}
