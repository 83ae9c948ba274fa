package dev.negentropy.web.spool;

import dev.negentropy.access.limits.Limit;
import dev.negentropy.records.io.Text;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.util.function.LongFunction;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.core.io.buffer.DataBuffer;
import org.springframework.core.io.buffer.DataBufferFactory;
import org.springframework.core.io.buffer.DataBufferUtils;
import reactor.core.Disposable;
import reactor.core.Disposables;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;

/**
 * Holds a body between a client and the database: in memory while it is small, then in a temporary file. That way a slow
 * client never holds a connection to the database, and a large body never fills the heap.
 */
public final class Spool extends OutputStream {

    private static final Logger log = LoggerFactory.getLogger(Spool.class);
    private static final int MEMORY_BYTES = 256 * 1024;
    private static final int RESERVATION_BYTES = 1 << 20;

    private final Limit limit;
    private final String subject;
    private final LongFunction<Disposable> disk;
    private final Disposable.Composite reservations = Disposables.composite();
    private final ByteArrayOutputStream memory = new ByteArrayOutputStream();
    private volatile @Nullable SpoolFile file;
    private volatile boolean released;
    private long size;
    private long reserved;

    Spool(Limit limit, String subject, LongFunction<Disposable> disk) {
        this.limit = limit;
        this.subject = subject;
        this.disk = disk;
    }

    public long size() {
        return size;
    }

    public boolean isLarge() {
        return size > MEMORY_BYTES;
    }

    /** Writes without blocking the calling thread. */
    public Mono<Void> append(byte[] bytes) {
        Mono<Void> writing = Mono.fromCallable(() -> {
            write(bytes, 0, bytes.length);
            return null;
        });
        return size + bytes.length > MEMORY_BYTES ? writing.subscribeOn(Schedulers.boundedElastic()) : writing;
    }

    @Override
    public void write(int oneByte) throws IOException {
        write(new byte[] {(byte) oneByte}, 0, 1);
    }

    /** Blocks once the spool is large. */
    @Override
    public void write(byte[] bytes, int offset, int length) throws IOException {
        limit.check(size + length, subject);
        size += length;
        if (isLarge()) {
            reserveDisk();
            spill().append(bytes, offset, length);
        } else {
            memory.write(bytes, offset, length);
        }
    }

    /** Returns the contents from the start. Reading blocks if the spool is large. */
    public InputStream open() throws IOException {
        SpoolFile spilled = file;
        return spilled == null ? new ByteArrayInputStream(memory.toByteArray()) : spilled.open();
    }

    /** Computes something from the contents, on a thread that may block if it has to. */
    public <T> Mono<T> read(Parser<T> parser) {
        Mono<T> reading = Mono.fromCallable(() -> parser.parse(open()));
        return isLarge() ? reading.subscribeOn(Schedulers.boundedElastic()) : reading;
    }

    /** Examines the contents as they are at subscription. */
    public Mono<Boolean> isGzip() {
        return Mono.defer(() -> read(Text::isCompressed));
    }

    public Flux<DataBuffer> stream(DataBufferFactory buffers, int chunkBytes) {
        return isLarge()
                ? DataBufferUtils.readInputStream(this::open, buffers, chunkBytes)
                        .subscribeOn(Schedulers.boundedElastic())
                : Flux.just(buffers.wrap(memory.toByteArray()));
    }

    private void reserveDisk() {
        while (reserved < size) {
            long bytes = Math.min(RESERVATION_BYTES, limit.most() - reserved);
            Disposable reservation = disk.apply(bytes);
            if (!reservations.add(reservation)) {
                reservation.dispose();
            }
            reserved += bytes;
        }
    }

    private SpoolFile spill() throws IOException {
        SpoolFile spilled = file;
        if (spilled == null) {
            spilled = new SpoolFile();
            file = spilled;
            if (released) {
                spilled.close();
            }
            spilled.append(memory.toByteArray(), 0, memory.size());
        }
        return spilled;
    }

    void release() {
        released = true;
        reservations.dispose();
        SpoolFile spilled = file;
        if (spilled != null) {
            Schedulers.boundedElastic().schedule(() -> {
                try {
                    spilled.close();
                } catch (IOException e) {
                    log.warn("A temporary file could not be removed", e);
                }
            });
        }
    }

    public interface Parser<T> {
        T parse(InputStream contents) throws IOException;
    }
}
