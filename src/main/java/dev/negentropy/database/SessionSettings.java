package dev.negentropy.database;

import io.r2dbc.postgresql.PostgresqlConnectionFactoryProvider;
import io.r2dbc.spi.ConnectionFactoryOptions;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The server settings of our connections. They are set by a statement, since PgBouncer refuses them as start-up parameters. */
record SessionSettings(Map<String, String> values, Duration queryTimeout) {

    /**
     * Every query is written for an index, and has one good plan whatever its parameters. Statistics are always stale for
     * a set that is being loaded, and the planner would then scan and sort it once for each page.
     */
    private static final Map<String, String> PLANNER = Map.of(
            "enable_seqscan", "off", "enable_bitmapscan", "off", "jit", "off", "plan_cache_mode", "force_generic_plan");

    /** A time limit that the server, the role or the URL sets is kept. */
    private static final String LIMIT_TIME = """
            set_config('statement_timeout', coalesce(nullif(current_setting('statement_timeout'), '0'), '%d'), false)""";

    /** Leaves out what the URL's {@code options} set, which the driver sends at start-up. */
    static SessionSettings of(ConnectionFactoryOptions url, Duration queryTimeout) {
        if (queryTimeout.isNegative() || queryTimeout.toMillis() > Integer.MAX_VALUE) {
            throw new StartupFailure(
                    "negentropy.query-timeout is out of range.", "Give a time of up to 24 days, or 0 for no limit.");
        }
        Map<String, String> values = new HashMap<>(PLANNER);
        values.keySet().removeAll(inOptions(url).keySet());
        schema(url).ifPresent(schema -> values.put("search_path", schema));
        return new SessionSettings(values, queryTimeout);
    }

    /** Returns the search path that the URL gives, in any of its three ways. */
    static Optional<String> schema(ConnectionFactoryOptions url) {
        return Stream.of(
                        url.getValue(PostgresqlConnectionFactoryProvider.SCHEMA),
                        url.getValue(PostgresqlConnectionFactoryProvider.CURRENT_SCHEMA),
                        inOptions(url).get("search_path"))
                .filter(Objects::nonNull)
                .map(String::valueOf)
                .filter(schema -> !schema.isEmpty())
                .findFirst();
    }

    /** Returns the expressions of a SELECT that applies the settings. */
    String asSql() {
        return Stream.concat(
                        values.entrySet().stream().map(setting -> assignment(setting.getKey(), setting.getValue())),
                        Stream.of(LIMIT_TIME.formatted(queryTimeout.toMillis())))
                .collect(Collectors.joining(", "));
    }

    static String assignment(String name, String value) {
        return "set_config('%s', '%s', false)".formatted(name, value.replace("'", "''"));
    }

    /** Parses server settings as an R2DBC URL gives them: {@code name=value;name=value}. */
    private static Map<String, String> inOptions(ConnectionFactoryOptions url) {
        return url.getValue(PostgresqlConnectionFactoryProvider.OPTIONS) instanceof String settings
                ? Stream.of(settings.split(";"))
                        .map(setting -> setting.split("=", 2))
                        .collect(Collectors.toMap(pair -> pair[0], pair -> pair.length > 1 ? pair[1] : ""))
                : Map.of();
    }
}
