package dev.negentropy.testing;

import java.io.Closeable;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;

/** A TCP proxy on loopback that plays a database's DNS name or virtual address, which a failover moves. */
public final class DatabaseProxy implements AutoCloseable {

    private final ServerSocket listener;
    private final List<Socket> sockets = new ArrayList<>();
    private final AtomicLong bytes = new AtomicLong();
    private TestServer target;

    public DatabaseProxy(TestServer target) {
        this.target = target;
        try {
            this.listener = new ServerSocket(0, 200, InetAddress.getLoopbackAddress());
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        inBackground(this::acceptAll);
    }

    /** Returns a database as it is reached through the proxy. */
    public TestDatabase to(TestDatabase database) {
        return new TestDatabase(listener.getLocalPort(), database.name());
    }

    /** Returns how many bytes have passed, both ways. */
    public long bytes() {
        return bytes.get();
    }

    /** Cuts every connection, and sends new ones to another server. */
    public synchronized void pointAt(TestServer server) {
        disconnect();
        target = server;
    }

    /** Cuts every connection, and each new one, until it is pointed at a server again. */
    public synchronized void disconnect() {
        target = null;
        sockets.forEach(DatabaseProxy::cut);
        sockets.clear();
    }

    @Override
    public void close() throws IOException {
        listener.close();
        disconnect();
    }

    private void acceptAll() {
        try {
            while (true) {
                forward(listener.accept());
            }
        } catch (IOException closed) {
            disconnect();
        }
    }

    private synchronized void forward(Socket client) {
        if (target == null) {
            cut(client);
            return;
        }
        try {
            Socket server = new Socket(InetAddress.getLoopbackAddress(), target.port());
            sockets.removeIf(Socket::isClosed);
            sockets.addAll(List.of(client, server));
            inBackground(() -> copy(client, server));
            inBackground(() -> copy(server, client));
        } catch (IOException refused) {
            cut(client);
        }
    }

    private void copy(Socket from, Socket to) {
        try (from;
                to) {
            to.setTcpNoDelay(true);
            byte[] buffer = new byte[8192];
            for (int count = from.getInputStream().read(buffer);
                    count >= 0;
                    count = from.getInputStream().read(buffer)) {
                bytes.addAndGet(count);
                to.getOutputStream().write(buffer, 0, count);
            }
        } catch (IOException broken) {
            // Both ends are closed now, which is how they learn of it.
        }
    }

    private static void cut(Closeable socket) {
        try {
            socket.close();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private static void inBackground(Runnable work) {
        Thread thread = new Thread(work, "database-proxy");
        thread.setDaemon(true);
        thread.start();
    }
}
