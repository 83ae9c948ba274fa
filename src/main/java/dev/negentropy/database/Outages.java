package dev.negentropy.database;

import io.r2dbc.spi.R2dbcException;
import io.r2dbc.spi.R2dbcNonTransientResourceException;
import io.r2dbc.spi.R2dbcTransientException;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Pattern;
import org.springframework.dao.DataAccessResourceFailureException;
import org.springframework.transaction.CannotCreateTransactionException;

/** Distinguishes an unavailable or overloaded database, which is transient, from a bug in the service. */
public final class Outages {

    /** Connection errors, insufficient resources, and a server that is stopping or starting. */
    private static final Pattern SQL_STATES = Pattern.compile("08...|53...|57P0.");

    /** The server's time limits, by the state that each raises. */
    private static final Map<String, String> TIME_LIMITS = Map.of(
            "57014",
            "statement_timeout",
            "55P03",
            "lock_timeout",
            "25P03",
            "idle_in_transaction_session_timeout",
            "25P04",
            "transaction_timeout");

    private Outages() {}

    public static boolean caused(Throwable error) {
        for (Throwable cause = error; cause != null; cause = cause.getCause()) {
            if (cause instanceof CannotCreateTransactionException || isOutage(cause)) {
                return true;
            }
        }
        return false;
    }

    /** Returns the name of the server's setting, if one of its time limits ended the work. */
    public static Optional<String> timeLimit(Throwable error) {
        for (Throwable cause = error; cause != null; cause = cause.getCause()) {
            if (cause instanceof R2dbcException failure && failure.getSqlState() != null) {
                return Optional.ofNullable(TIME_LIMITS.get(failure.getSqlState()));
            }
        }
        return Optional.empty();
    }

    private static boolean isOutage(Throwable error) {
        if (error instanceof R2dbcException failure && failure.getSqlState() != null) {
            return SQL_STATES.matcher(failure.getSqlState()).matches()
                    || TIME_LIMITS.containsKey(failure.getSqlState());
        }
        return error instanceof R2dbcTransientException
                || error instanceof R2dbcNonTransientResourceException
                || (error instanceof DataAccessResourceFailureException
                        && !(error.getCause() instanceof R2dbcException));
    }
}
