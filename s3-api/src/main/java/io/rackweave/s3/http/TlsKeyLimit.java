package io.rackweave.s3.http;

import io.netty.buffer.ByteBufHolder;
import io.netty.channel.ChannelDuplexHandler;
import io.netty.channel.ChannelFutureListener;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelPromise;
import io.netty.handler.codec.http.HttpResponse;
import io.netty.handler.codec.http.HttpStatusClass;
import io.netty.handler.codec.http.HttpUtil;
import io.netty.handler.codec.http.LastHttpContent;

/**
 * Ends a kept-alive connection with its next response once it has carried much, so that the client connects again and
 * gets new TLS keys. TLS 1.3 allows one AES-GCM key about 360 GiB (RFC 8446, 5.5), and the native TLS library never
 * updates its keys. It belongs after the HTTP codec in the pipeline.
 */
public final class TlsKeyLimit extends ChannelDuplexHandler {
    private static final long MAX_BYTES = 64L << 30;
    /** Stands for a message's headers, and for what a TLS record adds. */
    private static final int MESSAGE_BYTES = 1 << 10;

    private long bytesLeft;
    private boolean closing;

    public TlsKeyLimit() {
        this(MAX_BYTES);
    }

    TlsKeyLimit(long maxBytes) {
        bytesLeft = maxBytes;
    }

    @Override
    public void channelRead(ChannelHandlerContext context, Object message) {
        count(message);
        context.fireChannelRead(message);
    }

    @Override
    public void write(ChannelHandlerContext context, Object message, ChannelPromise promise) {
        if (bytesLeft <= 0
                && message instanceof HttpResponse response
                && response.status().codeClass() != HttpStatusClass.INFORMATIONAL
                && HttpUtil.isKeepAlive(response)) {
            HttpUtil.setKeepAlive(response, false);
            closing = true;
        }
        count(message);
        boolean last = closing && message instanceof LastHttpContent;
        var _ = context.write(message, last ? promise.unvoid().addListener(ChannelFutureListener.CLOSE) : promise);
    }

    private void count(Object message) {
        bytesLeft -= MESSAGE_BYTES;
        if (message instanceof ByteBufHolder body) bytesLeft -= body.content().readableBytes();
    }
}
