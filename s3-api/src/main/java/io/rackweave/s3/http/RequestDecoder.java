package io.rackweave.s3.http;

import io.netty.handler.codec.http.HttpDecoderConfig;
import io.netty.handler.codec.http.HttpMessage;
import io.netty.handler.codec.http.HttpRequestDecoder;
import io.netty.handler.codec.http.TooLongHttpHeaderException;
import io.netty.util.AsciiString;

/** Also limits the number of a request's headers. Netty limits only their bytes, and a tiny one grows 50 times on the heap. */
final class RequestDecoder extends HttpRequestDecoder {
    /** More than fit into the 8 KiB that AWS allows, if they are user metadata. */
    static final int MAX_HEADERS = 500;

    private int headers;

    RequestDecoder(HttpDecoderConfig config) {
        super(config);
    }

    @Override
    protected HttpMessage createMessage(String[] initialLine) throws Exception {
        headers = 0;
        return super.createMessage(initialLine);
    }

    @Override
    protected AsciiString splitHeaderName(byte[] line, int start, int length) {
        if (++headers > MAX_HEADERS) throw new TooLongHttpHeaderException("More than " + MAX_HEADERS + " headers");
        return super.splitHeaderName(line, start, length);
    }
}
