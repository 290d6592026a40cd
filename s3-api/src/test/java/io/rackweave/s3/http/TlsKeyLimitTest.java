package io.rackweave.s3.http;

import static io.netty.handler.codec.http.HttpResponseStatus.CONTINUE;
import static io.netty.handler.codec.http.HttpResponseStatus.OK;
import static io.netty.handler.codec.http.HttpVersion.HTTP_1_1;
import static org.assertj.core.api.Assertions.assertThat;

import io.netty.buffer.Unpooled;
import io.netty.channel.embedded.EmbeddedChannel;
import io.netty.handler.codec.http.DefaultFullHttpResponse;
import io.netty.handler.codec.http.DefaultHttpContent;
import io.netty.handler.codec.http.DefaultHttpResponse;
import io.netty.handler.codec.http.LastHttpContent;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class TlsKeyLimitTest {
    private static final int LIMIT = 1 << 20;

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void theResponseAfterTheLimitIsWholeAndTheLast(boolean upload) {
        var channel = new EmbeddedChannel(new TlsKeyLimit(LIMIT));
        var early = new DefaultHttpResponse(HTTP_1_1, OK);
        var body = new DefaultHttpContent(Unpooled.wrappedBuffer(new byte[LIMIT]));
        channel.writeOutbound(early);
        if (upload) channel.writeInbound(body);
        else channel.writeOutbound(body);
        channel.writeOutbound(LastHttpContent.EMPTY_LAST_CONTENT);
        assertThat(early.headers().get("connection")).isNull();

        var late = new DefaultHttpResponse(HTTP_1_1, OK);
        channel.writeOutbound(new DefaultFullHttpResponse(HTTP_1_1, CONTINUE), late);
        assertThat(late.headers().get("connection")).isEqualTo("close");
        assertThat(channel.isOpen()).isTrue();
        channel.writeOutbound(LastHttpContent.EMPTY_LAST_CONTENT);
        assertThat(channel.isOpen()).isFalse();
        channel.finishAndReleaseAll();
    }
}
