package dev.negentropy.database;

import static java.util.Objects.requireNonNull;

import dev.negentropy.protocol.Id;
import io.r2dbc.spi.Readable;
import java.util.List;
import org.springframework.r2dbc.core.RowsFetchSpec;
import reactor.core.publisher.Mono;

/** Reads results, and columns that are never null. */
public final class Rows {

    private Rows() {}

    /**
     * Reads a whole result at once, and only on demand. A plain query takes its connection on subscription, so as a
     * page of a stream it would hold the connection while the stream's reader is slow.
     */
    public static <T> Mono<List<T>> page(RowsFetchSpec<T> query) {
        return onDemand(Mono.defer(() -> query.all().collectList()));
    }

    /** Subscribes to work only once its result is requested. */
    public static <T> Mono<T> onDemand(Mono<T> work) {
        // hide() disables operator fusion, which would remove the wait for demand.
        return Mono.just(work).hide().flatMap(requested -> requested);
    }

    public static long number(Readable row, String column) {
        return requireNonNull(row.get(column, Long.class), column);
    }

    public static byte[] bytes(Readable row, String column) {
        return requireNonNull(row.get(column, byte[].class), column);
    }

    /** Reads the column {@code id}. */
    public static Id id(Readable row) {
        return Id.of(bytes(row, "id"));
    }

    public static String text(Readable row, String column) {
        return requireNonNull(row.get(column, String.class), column);
    }

    public static boolean flag(Readable row, String column) {
        return requireNonNull(row.get(column, Boolean.class), column);
    }
}
