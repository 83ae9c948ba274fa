package dev.negentropy.tables;

/** What a column holds, in terms that all databases share. */
public enum ColumnType {
    /** Not declared, as in a file. */
    UNTYPED,
    TEXT,
    INTEGER,
    DECIMAL,
    /** Floating point of 4 bytes. */
    FLOAT,
    /** Floating point of 8 bytes. */
    DOUBLE,
    BOOLEAN,
    DATE,
    /** With or without a time zone. */
    TIMESTAMP,
    TIME,
    /** A cell is {@code \x} and the bytes in hex. */
    BYTES,
    JSON,
    UUID,
    /** One database's own, such as an array or an interval. A cell is that database's text for it. */
    OTHER
}
