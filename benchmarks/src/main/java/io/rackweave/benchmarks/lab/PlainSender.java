package io.rackweave.benchmarks.lab;

import io.rackweave.config.ClusterConfig;
import io.rackweave.config.NodeConfig;
import io.rackweave.config.NodeId;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.file.Path;

/** Runs in a node's place and sends bytes over bare TCP when told to, which shows what the links themselves allow. */
public final class PlainSender {
    private static final int PIECE = 1 << 16;

    private PlainSender() {}

    /** Takes a node's arguments: {@code node --config FILE --id ID}. */
    public static void main(String[] arguments) throws IOException {
        NodeConfig self = ClusterConfig.load(Path.of(arguments[2])).topology().node(new NodeId(arguments[4]));
        listen(self.host(), self.port());
    }

    /** Serves for good. A real node can do so too, on a port beside its own. */
    public static void listen(String host, int port) throws IOException {
        try (ServerSocket server = new ServerSocket(port, 50, InetAddress.ofLiteral(host))) {
            System.out.println("listening");
            while (true) {
                Socket socket = server.accept();
                Thread.startVirtualThread(() -> serve(socket));
            }
        }
    }

    /** Has {@code from} send bytes to {@code to}, and returns when all have arrived. */
    static void send(NodeConfig from, NodeConfig to, long bytes) {
        request(from.host(), from.port(), to.host(), bytes);
    }

    /** An empty {@code target} means that the bytes follow on this connection. */
    public static void request(String host, int port, String target, long bytes) {
        try (Socket socket = new Socket(InetAddress.ofLiteral(host), port)) {
            socket.setTcpNoDelay(true);
            DataOutputStream out = new DataOutputStream(socket.getOutputStream());
            out.writeUTF(target);
            out.writeLong(bytes);
            byte[] piece = new byte[PIECE];
            for (long left = target.isEmpty() ? bytes : 0; left > 0; left -= PIECE)
                out.write(piece, 0, (int) Math.min(PIECE, left));
            if (socket.getInputStream().read() < 0) throw new IOException(host + " did not finish the transfer");
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private static void serve(Socket socket) {
        try (socket) {
            DataInputStream in = new DataInputStream(socket.getInputStream());
            String target = in.readUTF();
            long bytes = in.readLong();
            if (target.isEmpty()) in.skipNBytes(bytes);
            else request(target, socket.getLocalPort(), "", bytes);
            socket.getOutputStream().write(0);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
