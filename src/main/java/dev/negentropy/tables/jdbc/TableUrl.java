package dev.negentropy.tables.jdbc;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import dev.negentropy.tables.TableException;
import java.net.URLDecoder;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Properties;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** The address of a database table, such as {@code postgresql://user@host/shop#public.orders}. It never shows its password. */
public final class TableUrl {

    private static final Pattern SCHEME =
            Pattern.compile("(?i)(?:postgres(?:ql)?|mariadb|mysql)://.*|sqlite:.*", Pattern.DOTALL);
    private static final Pattern FILE = Pattern.compile("(?i)sqlite:(?://)?(?<database>.+)#(?<table>[^#]+)");
    private static final Pattern SERVER = Pattern.compile("""
            (?<scheme>[a-zA-Z]+)://
            (?: (?<user>[^:/?\\#]*?) (?: :(?<password>[^/?\\#]*) )? @ )?
            (?<host> (?: [\\w.-]* | \\[[\\p{XDigit}:.]+] ) (?: :\\d{1,5} )? )
            /(?<database>[^/?\\#@]+)
            (?: \\?(?<query>[^\\#]*) )?
            \\#(?<table>[^\\#@]+)
            """, Pattern.COMMENTS);

    private final Dialect dialect;
    private final String host;
    private final String database;
    private final List<String> table;
    private final Map<String, String> properties = new HashMap<>();
    private final String shown;

    private TableUrl(Dialect dialect, String host, String database, String table, String shown) {
        this.dialect = dialect;
        this.host = host;
        this.database = database;
        this.table = Stream.of(table.split("\\.", 2)).map(TableUrl::decode).toList();
        this.shown = shown;
    }

    public static boolean isOne(String argument) {
        return SCHEME.matcher(argument).matches();
    }

    /** A malformed URL is not repeated in the message, because it may hold a password. */
    public static TableUrl parse(String argument) {
        Matcher file = FILE.matcher(argument);
        if (file.matches()) {
            return new TableUrl(new SqliteDialect(), "", file.group("database"), file.group("table"), argument);
        }
        Matcher parts = SERVER.matcher(argument);
        if (!parts.matches()) {
            throw malformed();
        }
        String scheme = parts.group("scheme").toLowerCase(Locale.ROOT);
        TableUrl url = new TableUrl(
                scheme.startsWith("postgres") ? new PostgresDialect() : new MariaDbDialect(),
                parts.group("host"),
                decode(parts.group("database")),
                parts.group("table"),
                scheme + "://" + parts.group("host") + "/" + parts.group("database") + "#" + parts.group("table"));
        for (String name : List.of("user", "password")) {
            if (parts.group(name) != null && !parts.group(name).isEmpty()) {
                url.properties.put(name, decode(parts.group(name)));
            }
        }
        Pattern.compile("&")
                .splitAsStream(requireNonNullElse(parts.group("query"), ""))
                .filter(parameter -> !parameter.isEmpty())
                .map(parameter -> parameter.split("=", 2))
                .forEach(pair -> url.properties.put(decode(pair[0]), pair.length == 1 ? "true" : decode(pair[1])));
        return url;
    }

    Dialect dialect() {
        return dialect;
    }

    /** Returns the host with any port. It is empty if the URL has none. */
    String host() {
        return host;
    }

    /** Returns the database's name, or for SQLite its path. */
    String database() {
        return database;
    }

    Optional<String> schema() {
        return table.size() == 2 ? Optional.of(table.get(0)) : Optional.empty();
    }

    String table() {
        return table.get(table.size() - 1);
    }

    /** Tells whether its query says anything about TLS. */
    boolean configuresTls() {
        return properties.keySet().stream()
                .anyMatch(name -> name.toLowerCase(Locale.ROOT).contains("ssl"));
    }

    /** Returns the driver's properties: these defaults, overridden by the URL's user, password and query. */
    Properties properties(Map<String, String> defaults) {
        Properties all = new Properties();
        all.putAll(defaults);
        all.putAll(properties);
        return all;
    }

    @Override
    public String toString() {
        return shown;
    }

    private static String decode(String part) {
        try {
            return URLDecoder.decode(part.replace("+", "%2B"), UTF_8);
        } catch (IllegalArgumentException e) {
            throw malformed();
        }
    }

    private static TableException malformed() {
        return new TableException(
                "A table is written like postgresql://user@host:5432/shop#public.orders,"
                        + " mariadb://user@host/shop#orders or sqlite:shop.db#orders, with any / ? # @ or % in a name or a password percent-encoded");
    }
}
