package dev.negentropy.tables.compare;

/** Is told how a comparison or a repair is going, by any thread. */
public interface TableProgress {

    /** A step has begun, of about this many rows, or 0 if that is not known. */
    void started(String step, long rows);

    void advanced(long rows);
}
