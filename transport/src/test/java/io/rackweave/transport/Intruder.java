package io.rackweave.transport;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.handler.ssl.SslContextBuilder;
import io.netty.handler.ssl.SslHandler;
import io.netty.handler.ssl.SslHandshakeCompletionEvent;
import io.netty.handler.ssl.SslProvider;
import io.netty.handler.ssl.util.InsecureTrustManagerFactory;
import io.rackweave.config.NodeId;
import io.rackweave.config.RackId;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.charset.StandardCharsets;
import java.security.KeyPair;
import java.security.KeyPairGenerator;
import java.security.cert.X509Certificate;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;

/** Sends a request for each of a listener's methods without waiting to be let in, and notes what comes back. */
public final class Intruder implements AutoCloseable {
    /** How a caller without the secret presents itself. */
    public enum Guise {
        BARE_FRAMES,
        GREETING_WITHOUT_TLS,
        NO_CERTIFICATE,
        NO_CERTIFICATE_IN_TLS_1_2,
        CERTIFICATE_OF_ANOTHER_AUTHORITY,
        /** Anyone who connects sees the listener's. */
        COPIED_CERTIFICATE,
        OWN_CERTIFICATE_BEFORE_A_COPIED_ONE
    }

    /** {@code bytes} counts what came inside TLS, or else on the socket. {@code answers} are the frames' messages. */
    public record Haul(int bytes, List<String> answers) {}

    /** Not a protocol buffer, so that a request that gets through is answered but does no harm. */
    private static final byte[] UNREADABLE = {-1};

    private final EventLoops loops = new EventLoops(1);
    private final InetSocketAddress address;
    private final String cluster;
    private final NodeId name;
    private final List<NettyTransport.Served> methods;
    private final Method<?, ?> canary;

    /** {@code canary} is the one method that gets a sound request, so that its handler shows whether any got through. */
    public Intruder(
            InetSocketAddress address,
            String cluster,
            NodeId name,
            List<NettyTransport.Served> methods,
            Method<?, ?> canary) {
        this.address = address;
        this.cluster = cluster;
        this.name = name;
        this.methods = methods;
        this.canary = canary;
    }

    /** Returns once the listener has hung up. */
    public Haul tryAs(Guise guise, boolean asksForTls) throws Exception {
        KeyPairGenerator generator = KeyPairGenerator.getInstance("EC");
        generator.initialize(256);
        KeyPair own = generator.generateKeyPair();
        X509Certificate forged = NodeIdentity.issue(name, own.getPublic(), own.getPrivate());
        SslContextBuilder client = switch (guise) {
            case BARE_FRAMES, GREETING_WITHOUT_TLS -> null;
            case NO_CERTIFICATE -> trusting();
            case NO_CERTIFICATE_IN_TLS_1_2 -> trusting().protocols("TLSv1.2");
            case CERTIFICATE_OF_ANOTHER_AUTHORITY -> trusting().keyManager(new FixedKeys(own.getPrivate(), forged));
            case COPIED_CERTIFICATE -> trusting().keyManager(new FixedKeys(own.getPrivate(), listenersCertificate()));
            case OWN_CERTIFICATE_BEFORE_A_COPIED_ONE ->
                trusting().keyManager(new FixedKeys(own.getPrivate(), forged, listenersCertificate()));
        };
        SslHandler tls = client == null ? null : client.build().newHandler(loops.allocator());
        return new Visit(tls, guise != Guise.BARE_FRAMES, asksForTls).pay();
    }

    /** Sends the same with the secret, and returns once every request is answered. */
    public Haul tryWith(String secret) throws Exception {
        return new Visit(new NodeIdentity(name, secret).newHandler(loops.allocator(), true), true, true).pay();
    }

    private static SslContextBuilder trusting() {
        return SslContextBuilder.forClient()
                .sslProvider(SslProvider.JDK)
                .trustManager(InsecureTrustManagerFactory.INSTANCE)
                .endpointIdentificationAlgorithm(null);
    }

    private X509Certificate listenersCertificate() throws Exception {
        var visit = new Visit(trusting().build().newHandler(loops.allocator()), true, true);
        visit.pay();
        return visit.shown.get(1, TimeUnit.MINUTES);
    }

    @Override
    public void close() {
        loops.close();
    }

    private final class Visit extends ChannelInboundHandlerAdapter {
        private final SslHandler tls;
        private final boolean greets;
        private final boolean asksForTls;
        private final ByteBuf received = Unpooled.buffer();
        private final FrameReader reader = new FrameReader(loops.allocator(), false, null);
        private final List<String> answers = new ArrayList<>();
        private final CompletableFuture<X509Certificate> shown = new CompletableFuture<>();
        private final CompletableFuture<Haul> haul = new CompletableFuture<>();
        private boolean greeted;

        Visit(SslHandler tls, boolean greets, boolean asksForTls) {
            this.tls = tls;
            this.greets = greets;
            this.asksForTls = asksForTls;
        }

        Haul pay() throws Exception {
            new Sockets(loops).connect(address, channel -> {
                if (tls != null) channel.pipeline().addLast(tls);
                channel.pipeline().addLast(this);
            });
            return haul.get(1, TimeUnit.MINUTES);
        }

        @Override
        public void channelActive(ChannelHandlerContext context) throws IOException {
            Channel channel = context.channel();
            if (greets) {
                var _ = channel.write(
                        new Greeting(Greeting.VERSION, asksForTls, cluster, new RackId("a"), "", "").encode());
            }
            var writer = new FrameWriter(channel, !asksForTls, null);
            long id = 0;
            for (NettyTransport.Served served : methods) {
                writer.write(new Frame(
                        served.stream() ? Frame.Type.OPEN : Frame.Type.CALL,
                        Purpose.READ,
                        ++id,
                        Frame.codeOf(served.method()),
                        1000,
                        served.method().equals(canary) ? Frame.NO_MESSAGE : UNREADABLE,
                        Unpooled.EMPTY_BUFFER));
            }
            writer.flush();
        }

        @Override
        public void userEventTriggered(ChannelHandlerContext context, Object event) throws IOException {
            if (event == SslHandshakeCompletionEvent.SUCCESS) {
                shown.complete((X509Certificate) tls.engine().getSession().getPeerCertificates()[0]);
            }
        }

        @Override
        public void channelRead(ChannelHandlerContext context, Object message) throws IOException {
            received.writeBytes((ByteBuf) message);
            ((ByteBuf) message).release();
            greeted = greeted || Greeting.decode(received) != null;
            while (greeted && received.isReadable()) {
                Frame frame = reader.read(received);
                if (frame != null && frame.id() > 0) answers.add(new String(frame.message(), StandardCharsets.UTF_8));
            }
            if (answers.size() == methods.size()) {
                var _ = context.close();
            }
        }

        @Override
        public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
            var _ = context.close();
        }

        @Override
        public void channelInactive(ChannelHandlerContext context) {
            haul.complete(new Haul(received.writerIndex(), answers));
            received.release();
        }
    }
}
