package io.rackweave.server.browse;

import io.rackweave.s3.protocol.S3Exception;
import io.rackweave.s3.store.StoreException;
import io.rackweave.server.admin.AdminException;
import io.rackweave.server.admin.AdminRoute;

/** Turns S3's errors into the admin API's. */
final class S3Failures {
    private S3Failures() {}

    static AdminRoute.Handler explained(AdminRoute.Handler handler) {
        return request -> {
            try {
                return handler.handle(request);
            } catch (StoreException e) {
                throw of(S3Exception.from(e));
            } catch (S3Exception e) {
                throw of(e);
            }
        };
    }

    private static AdminException of(S3Exception failure) {
        return new AdminException(failure.error().status(), String.valueOf(failure.getMessage()));
    }
}
