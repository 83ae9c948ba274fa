package dev.negentropy.cli;

import dev.negentropy.access.Refusal;
import dev.negentropy.nostr.InvalidInput;
import dev.negentropy.protocol.NegentropyException;
import java.io.IOException;
import java.net.ConnectException;
import java.nio.file.AccessDeniedException;
import java.nio.file.InvalidPathException;
import java.nio.file.NoSuchFileException;

/** Ends a command, with a sentence for the person who ran it. */
final class Failure extends RuntimeException {

    Failure(String cause) {
        super(cause, null, false, false);
    }

    /** Names the file or URL with which something went wrong. */
    static Failure of(Object subject, Exception error) {
        return error instanceof Failure named ? named : new Failure(subject + ": " + explain(error));
    }

    /** Runs a call, and names the file or URL if it fails. */
    static <T> T naming(Object subject, Call<T> call) {
        try {
            return call.run();
        } catch (IOException e) {
            throw of(subject, e);
        }
    }

    /** Adds that the command had already stored some records. */
    Failure afterStoring(long records) {
        return records == 0
                ? this
                : new Failure(getMessage() + ". The " + Words.count(records, "record") + " added before that remain");
    }

    static String explain(Throwable error) {
        if (error instanceof ConnectException) {
            return "Cannot connect. Is the service running there?";
        }
        if (error instanceof NoSuchFileException) {
            return "No such file or folder";
        }
        if (error instanceof AccessDeniedException) {
            return "Permission denied";
        }
        boolean forPeople = error instanceof Failure
                || error instanceof Refusal
                || error instanceof InvalidInput
                || error instanceof NegentropyException
                || error instanceof InvalidPathException
                || error instanceof IOException;
        if (forPeople && error.getMessage() != null) {
            return error.getMessage();
        }
        return error.getCause() == null ? error.toString() : explain(error.getCause());
    }

    interface Call<T> {
        T run() throws IOException;
    }
}
