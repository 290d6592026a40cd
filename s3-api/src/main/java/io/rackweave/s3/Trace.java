package io.rackweave.s3;

import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpHeaders;
import io.rackweave.s3.auth.AccessKey;
import io.rackweave.s3.auth.Caller;
import io.rackweave.s3.auth.Credentials;
import io.rackweave.s3.http.Exchange;
import io.rackweave.s3.object.CopySource;
import io.rackweave.s3.protocol.S3Exception;
import io.rackweave.s3.protocol.S3Request;
import io.rackweave.s3.protocol.S3Response;
import io.rackweave.s3.route.BatchEntry;
import io.rackweave.s3.route.Router;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Gathers what becomes known of a request as it is served. */
final class Trace {
    private final long began = System.nanoTime();
    private @Nullable S3Request request;
    private @Nullable String operation;
    private @Nullable AccessKey signer;
    private List<BatchEntry> batch = List.of();
    private @Nullable S3Exception failure;
    private @Nullable String versionId;
    private int status;

    void about(S3Request parsed) {
        request = parsed;
    }

    /** The first name stays, since a form goes on as the PUT that it stands for. */
    void named(String name) {
        if (operation == null) operation = name;
    }

    void signedBy(Caller caller) {
        signer = caller.key();
    }

    void touched(List<BatchEntry> entries) {
        batch = entries;
    }

    void failed(S3Exception error) {
        failure = error;
    }

    void answered(S3Response response) {
        status = response.statusCode();
        versionId = response.headers().get("x-amz-version-id");
    }

    ServedRequest end(String id, Exchange exchange, Router router) {
        String error =
                failure != null ? failure.error().code() : exchange.isAnswered() ? null : ServedRequest.CUT_SHORT;
        return new ServedRequest(
                id,
                sender(exchange),
                exchange.head().method().name(),
                operation != null ? operation : intended(router),
                subject(exchange),
                status == 0 ? 500 : status,
                error,
                exchange.bytesReceived(),
                exchange.bytesSent(),
                System.nanoTime() - began);
    }

    /** For a request that was refused before it was routed. */
    private String intended(Router router) {
        try {
            return request == null ? ServedRequest.UNKNOWN : router.nameOf(router.route(request));
        } catch (S3Exception _) {
            return ServedRequest.UNKNOWN;
        }
    }

    private ServedRequest.Sender sender(Exchange exchange) {
        HttpHeaders headers = exchange.head().headers();
        String misused = failure == null ? null : failure.detail(Credentials.KEY_DETAIL);
        return new ServedRequest.Sender(
                exchange.peer().address(),
                signer == null ? null : signer.user(),
                signer == null ? misused : signer.id(),
                headers.get("x-forwarded-for"),
                headers.get(HttpHeaderNames.USER_AGENT));
    }

    private ServedRequest.Subject subject(Exchange exchange) {
        if (request == null) {
            // A whole URL may have a password in it, and a query a signature.
            String uri = exchange.head().uri();
            String path = uri.startsWith("/") ? uri.split("\\?", 2)[0] : "";
            return new ServedRequest.Subject("", "", null, null, null, path, batch);
        }
        return new ServedRequest.Subject(
                request.bucket(),
                request.key(),
                versionId != null ? versionId : request.query().getNonEmpty("versionId"),
                request.query().getNonEmpty("uploadId"),
                request.header(CopySource.HEADER),
                null,
                batch);
    }
}
