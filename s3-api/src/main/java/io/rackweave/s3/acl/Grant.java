package io.rackweave.s3.acl;

import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * One entry of an ACL.
 *
 * @param grantee a user's name, or a group's URI, which no name can equal
 */
public record Grant(String grantee, Permission permission) {
    static final String ALL_USERS = "http://acs.amazonaws.com/groups/global/AllUsers";
    static final String AUTHENTICATED_USERS = "http://acs.amazonaws.com/groups/global/AuthenticatedUsers";
    static final String LOG_DELIVERY = "http://acs.amazonaws.com/groups/s3/LogDelivery";
    static final Set<String> GROUPS = Set.of(ALL_USERS, AUTHENTICATED_USERS, LOG_DELIVERY);

    boolean isToGroup() {
        return GROUPS.contains(grantee);
    }

    boolean isPublic() {
        return grantee.equals(ALL_USERS) || grantee.equals(AUTHENTICATED_USERS);
    }

    boolean reaches(@Nullable String user) {
        return grantee.equals(ALL_USERS)
                || (user != null && (grantee.equals(user) || grantee.equals(AUTHENTICATED_USERS)));
    }
}
