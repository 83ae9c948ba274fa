package dev.negentropy.database;

import static java.util.Objects.requireNonNull;

import io.r2dbc.spi.Readable;

/** Reads columns that are never null. */
public final class Rows {

    private Rows() {}

    public static long number(Readable row, String column) {
        return requireNonNull(row.get(column, Long.class), column);
    }

    public static byte[] bytes(Readable row, String column) {
        return requireNonNull(row.get(column, byte[].class), column);
    }

    public static String text(Readable row, String column) {
        return requireNonNull(row.get(column, String.class), column);
    }

    public static boolean flag(Readable row, String column) {
        return requireNonNull(row.get(column, Boolean.class), column);
    }
}
