package dev.negentropy.sync;

import java.io.IOException;

/** Like a {@link java.util.function.Consumer}, for work that does I/O. */
public interface IoConsumer<T> {

    void accept(T value) throws IOException;
}
