package io.rackweave.s3.body;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.handler.codec.http.DefaultHttpRequest;
import io.netty.handler.codec.http.HttpMethod;
import io.netty.handler.codec.http.HttpVersion;
import io.rackweave.s3.auth.Caller;
import io.rackweave.s3.protocol.Peer;
import io.rackweave.s3.protocol.S3Error;
import io.rackweave.s3.protocol.S3Exception;
import io.rackweave.s3.protocol.S3Request;
import io.rackweave.s3.protocol.Site;
import java.net.InetAddress;
import java.util.ArrayDeque;
import java.util.List;
import org.junit.jupiter.api.Test;

class DocumentBudgetTest {
    private final DocumentBudget budget = new DocumentBudget();

    private RequestBody parsed(String xml) {
        var head = new DefaultHttpRequest(HttpVersion.HTTP_1_1, HttpMethod.POST, "/bucket?delete");
        var request = S3Request.parse(head, new Peer(InetAddress.getLoopbackAddress(), false), Site.PLAIN);
        var wire = new ArrayDeque<ByteBuf>(List.of(Unpooled.wrappedBuffer(xml.getBytes(UTF_8))));
        var body = new RequestBody(request, Caller.ANONYMOUS, wire::poll, budget);
        assertThat(body.document("r").children()).isNotEmpty();
        return body;
    }

    @Test
    void elementsCountAsWellAsBytes() {
        String manyElements = "<r>" + "<a/>".repeat(59_000) + "</r>";
        var first = parsed(manyElements);
        for (int i = 0; i < 3; i++) parsed(manyElements);
        assertThatThrownBy(() -> parsed(manyElements))
                .isInstanceOfSatisfying(
                        S3Exception.class, e -> assertThat(e.error()).isEqualTo(S3Error.SLOW_DOWN));
        first.close();
        parsed(manyElements).close();
    }
}
