package dev.negentropy.database;

import io.r2dbc.spi.R2dbcException;
import io.r2dbc.spi.R2dbcNonTransientResourceException;
import io.r2dbc.spi.R2dbcTransientException;
import java.util.regex.Pattern;
import org.springframework.dao.DataAccessResourceFailureException;
import org.springframework.transaction.CannotCreateTransactionException;

/** Distinguishes an unavailable or overloaded database, which is transient, from a bug in the service. */
public final class Outages {

    /** Connection errors, insufficient resources, and a server that is stopping or starting. */
    private static final Pattern SQL_STATES = Pattern.compile("08...|53...|57P0.");

    private Outages() {}

    public static boolean caused(Throwable error) {
        for (Throwable cause = error; cause != null; cause = cause.getCause()) {
            if (cause instanceof CannotCreateTransactionException || isOutage(cause)) {
                return true;
            }
        }
        return false;
    }

    private static boolean isOutage(Throwable error) {
        if (error instanceof R2dbcException failure && failure.getSqlState() != null) {
            return SQL_STATES.matcher(failure.getSqlState()).matches();
        }
        return error instanceof R2dbcTransientException
                || error instanceof R2dbcNonTransientResourceException
                || (error instanceof DataAccessResourceFailureException
                        && !(error.getCause() instanceof R2dbcException));
    }
}
