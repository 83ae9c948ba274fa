package dev.negentropy.cli.terminal;

import dev.negentropy.access.Refusal;
import dev.negentropy.nostr.InvalidInput;
import dev.negentropy.protocol.NegentropyException;
import dev.negentropy.tables.TableException;
import java.io.IOException;
import java.net.ConnectException;
import java.nio.file.AccessDeniedException;
import java.nio.file.InvalidPathException;
import java.nio.file.NoSuchFileException;

/** Ends a command, with a sentence for the person who ran it. */
public final class CommandFailure extends RuntimeException {

    public CommandFailure(String cause) {
        super(cause, null, false, false);
    }

    /** Names the file or URL with which something went wrong. */
    public static CommandFailure of(Object subject, Exception error) {
        return error instanceof CommandFailure named ? named : new CommandFailure(subject + ": " + explain(error));
    }

    /** Runs a call, and names the file or URL if it fails. */
    public static <T> T naming(Object subject, Call<T> call) {
        try {
            return call.run();
        } catch (IOException e) {
            throw of(subject, e);
        }
    }

    /** Says how many keys are on several rows, and what follows from that. */
    public static CommandFailure repeatedKeys(long keys, String consequence) {
        return new CommandFailure(
                Formatting.count(keys, "key") + (keys == 1 ? " is" : " are") + " repeated, so " + consequence);
    }

    /** Adds that the command had already stored some records. */
    public CommandFailure afterStoring(long records) {
        return records == 0
                ? this
                : new CommandFailure(
                        getMessage() + ". The " + Formatting.count(records, "record") + " stored before that remain");
    }

    public static String explain(Throwable error) {
        if (error instanceof ConnectException) {
            return "Cannot connect. Is the service running there?";
        }
        if (error instanceof NoSuchFileException) {
            return "No such file or folder";
        }
        if (error instanceof AccessDeniedException) {
            return "Permission denied";
        }
        boolean forPeople = error instanceof CommandFailure
                || error instanceof TableException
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

    public interface Call<T> {
        T run() throws IOException;
    }
}
