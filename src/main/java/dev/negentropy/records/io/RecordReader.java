package dev.negentropy.records.io;

import org.jspecify.annotations.Nullable;

/** Reads a list of records one at a time. It blocks. */
public interface RecordReader extends AutoCloseable {

    /** Returns the next record, or null at the end. Bad input is a refusal that names the line. */
    @Nullable
    SourceRecord next();

    @Override
    void close();
}
