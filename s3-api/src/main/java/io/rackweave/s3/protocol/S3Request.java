package io.rackweave.s3.protocol;

import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpHeaders;
import io.netty.handler.codec.http.HttpMethod;
import io.netty.handler.codec.http.HttpRequest;
import org.jspecify.annotations.Nullable;

/**
 * A request's head, decoded. The path is never normalised: dots and doubled slashes belong to the key.
 *
 * @param bucket empty for a request to the service
 * @param key empty for a request to a bucket
 * @param headers values have one character per wire byte
 */
public record S3Request(
        HttpMethod method, String path, String bucket, String key, Query query, HttpHeaders headers, Arrival arrival) {
    public static S3Request parse(HttpRequest head, Peer peer, Site site) {
        boolean secure = peer.secure();
        if (!secure && !site.plainHttp())
            throw S3Error.INVALID_REQUEST.exception("This port speaks HTTPS. Start the endpoint with https://.");
        String uri = withoutAuthority(head.uri());
        int mark = uri.indexOf('?');
        String wirePath = mark < 0 ? uri : uri.substring(0, mark);
        String path = UriCodec.decode(wirePath);
        var query = Query.parse(mark < 0 ? "" : uri.substring(mark + 1));
        String hosted = site.bucketIn(head.headers().get(HttpHeaderNames.HOST));
        var arrival = new Arrival(
                peer.address(),
                secure,
                secure || site.behindTlsProxy(),
                hosted == null ? wirePath : "/" + hosted + wirePath);
        if (hosted != null)
            return new S3Request(
                    head.method(), path, hosted, Names.key(path.substring(1)), query, head.headers(), arrival);
        int slash = path.indexOf('/', 1);
        String bucket = slash < 0 ? path.substring(1) : path.substring(1, slash);
        String key = slash < 0 ? "" : Names.key(path.substring(slash + 1));
        if (bucket.isEmpty() && !key.isEmpty()) throw S3Error.INVALID_URI.exception("The path names no bucket.");
        return new S3Request(head.method(), path, bucket, key, query, head.headers(), arrival);
    }

    /** A client that takes this server for a proxy sends the whole URL. */
    private static String withoutAuthority(String uri) {
        if (uri.startsWith("/")) return uri;
        boolean absolute = uri.startsWith("http://") || uri.startsWith("https://");
        int path = absolute ? uri.indexOf('/', uri.indexOf("//") + 2) : -1;
        if (path < 0) throw S3Error.INVALID_URI.exception("The URI has no path.");
        return uri.substring(path);
    }

    /** The header's value, with repeats joined by commas. */
    public @Nullable String header(String name) {
        var values = headers.valueStringIterator(name);
        if (!values.hasNext()) return null;
        String first = values.next();
        return values.hasNext() ? String.join(",", headers.getAll(name)) : first;
    }

    /** Without the query. */
    public String url() {
        return (arrival.secure() ? "https://" : "http://") + header("host") + UriCodec.encodePath(path);
    }

    public boolean hasHeader(String name) {
        return headers.contains(name);
    }

    public @Nullable String versionId() {
        return Names.versionId(query.get("versionId"));
    }
}
