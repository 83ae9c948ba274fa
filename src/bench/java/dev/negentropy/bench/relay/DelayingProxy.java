package dev.negentropy.bench.relay;

import java.io.Closeable;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.URI;
import java.time.Duration;
import java.util.Arrays;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import org.springframework.web.util.UriComponentsBuilder;

/** A TCP proxy on loopback that delays all bytes by half a round trip each way. It does not limit bandwidth. */
final class DelayingProxy implements AutoCloseable {
    private static final int BUFFER_BYTES = 1 << 16;

    private final URI target;
    private final long delayNanos;
    private final ServerSocket listener;
    private final ExecutorService readers = Executors.newCachedThreadPool();

    DelayingProxy(URI target, Duration roundTrip) throws IOException {
        this.target = target;
        this.delayNanos = roundTrip.toNanos() / 2;
        this.listener = new ServerSocket(0, 0, InetAddress.getLoopbackAddress());
        readers.execute(this::acceptAll);
    }

    URI url() {
        return UriComponentsBuilder.fromUri(target)
                .host(listener.getInetAddress().getHostAddress())
                .port(listener.getLocalPort())
                .build()
                .toUri();
    }

    /** Stops listening. Open connections last until either end closes them. */
    @Override
    public void close() throws IOException {
        listener.close();
        readers.shutdown();
    }

    private void acceptAll() {
        try {
            while (true) {
                Socket client = listener.accept();
                Socket server = new Socket(target.getHost(), target.getPort());
                readers.execute(() -> forward(client, server));
                readers.execute(() -> forward(server, client));
            }
        } catch (IOException e) {
            if (!listener.isClosed()) {
                throw new UncheckedIOException(e);
            }
        }
    }

    @SuppressWarnings("FutureReturnValueIgnored") // A write fails only on a closed connection, which both ends see.
    private void forward(Socket from, Socket to) {
        ScheduledExecutorService writer = Executors.newSingleThreadScheduledExecutor();
        try {
            to.setTcpNoDelay(true);
            byte[] buffer = new byte[BUFFER_BYTES];
            for (int count; (count = from.getInputStream().read(buffer)) >= 0; ) {
                byte[] bytes = Arrays.copyOf(buffer, count);
                writer.schedule(
                        () -> {
                            to.getOutputStream().write(bytes);
                            return null;
                        },
                        delayNanos,
                        TimeUnit.NANOSECONDS);
            }
        } catch (IOException broken) {
            // The other end learns of it when its socket is closed.
        } finally {
            writer.schedule(() -> close(to), delayNanos, TimeUnit.NANOSECONDS);
            writer.shutdown();
        }
    }

    private static void close(Closeable socket) {
        try {
            socket.close();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
