package dev.negentropy.cli.sides;

import dev.negentropy.cli.terminal.CommandFailure;
import dev.negentropy.sets.store.SetName;
import java.net.URI;
import java.net.URL;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * A URL that was given as an argument.
 *
 * @param service where the service's routes start, with no closing slash
 * @param route what the URL names there, such as {@code /v1/sets/orders}. It may be empty
 */
public record ServiceUrl(URI service, String route) {

    public static final String EVENTS = "/v1/events";

    private static final String SETS = "/v1/sets/";
    private static final Pattern URL = Pattern.compile("(?i:https?)://.*|[\\w.-]+:\\d+/v1/.*");
    private static final Pattern PARTS = Pattern.compile("((?i:https?)://[^?#@]+?)(/v1/[^?#@]*?)?/?");

    /** No name is looked up, since its answer could change before the request is sent. */
    private static final Pattern LOOPBACK =
            Pattern.compile("localhost|127(\\.(25[0-5]|2[0-4]\\d|1?\\d?\\d)){3}|\\[::1]");

    static boolean isUrl(String argument) {
        return URL.matcher(argument).matches() || argument.contains("://");
    }

    /** A malformed URL is not repeated, because it may hold a token. */
    public static ServiceUrl parse(String argument) {
        Matcher parts = PARTS.matcher(argument.contains("://") ? argument : "http://" + argument);
        URI service = parts.matches() ? service(parts.group(1)) : null;
        if (service == null || service.getHost() == null) {
            throw new CommandFailure(
                    "A URL must be like https://sync.example/v1/sets/orders, with no password and no query");
        }
        return new ServiceUrl(service, parts.group(2) == null ? "" : parts.group(2));
    }

    public boolean isEvents() {
        return route.equals(EVENTS);
    }

    boolean isLoopback() {
        return LOOPBACK.matcher(service.getHost().toLowerCase(Locale.ROOT)).matches();
    }

    /** Returns the route, once sure that it is a set's. */
    String setRoute() {
        if (!route.startsWith(SETS)) {
            throw new CommandFailure(this + " is not a set's URL, which ends in " + SETS + "NAME");
        }
        return SETS + new SetName(route.substring(SETS.length())).text();
    }

    @Override
    public String toString() {
        return service + route;
    }

    private static @Nullable URI service(String url) {
        int colon = url.indexOf(':');
        try {
            return URI.create(url.substring(0, colon).toLowerCase(Locale.ROOT) + url.substring(colon));
        } catch (IllegalArgumentException malformed) {
            return null;
        }
    }
}
