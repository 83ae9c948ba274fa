package dev.negentropy.tables.files;

import java.io.BufferedReader;
import java.io.IOException;

/** Text that can be read from its start any number of times. Its {@code toString} names it in messages. */
public interface TextFile extends AutoCloseable {

    interface TextReader<T> {
        T read(BufferedReader text) throws IOException;
    }

    /** Reads the text. Whatever goes wrong is thrown with the file's name. */
    <T> T read(TextReader<T> reader);

    /** Returns its size in bytes, as it is stored. */
    long size();

    @Override
    void close();
}
