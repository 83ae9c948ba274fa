package dev.negentropy.access.auth;

import static java.util.Objects.requireNonNullElse;

import dev.negentropy.database.StartupFailure;
import java.util.HexFormat;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.springframework.beans.factory.annotation.Value;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.boot.web.server.Ssl;
import org.springframework.core.env.Environment;
import org.springframework.stereotype.Component;

/**
 * Recognizes this service's URLs. The Host header is never used: an attacker who relays a proof that was signed for
 * another server can set it to that server's name.
 */
@Component
public class PublicUrl {

    private static final List<String> LOOPBACK_HOSTS = List.of("localhost", "127.0.0.1", "[::1]");
    private static final Pattern FORM = Pattern.compile(
            "(?:ws|http)(s?)://(\\[[^]]+]|[^/:?#@\\[]+)(?::(\\d{1,5}))?([/?].*)?", Pattern.CASE_INSENSITIVE);

    private static final Pattern ESCAPE = Pattern.compile("%\\p{XDigit}{2}");

    /** These mean something else when they are not escaped. */
    private static final String DELIMITERS = "/?#%";

    private final Optional<String> configured;
    private final Environment environment;
    private final String scheme;

    PublicUrl(@Value("${negentropy.public-url}") String configured, Environment environment) {
        this.configured = normalize(configured).map(PublicUrl::withoutTrailingSlash);
        this.environment = environment;
        this.scheme = Ssl.isEnabled(
                        Binder.get(environment).bind("server.ssl", Ssl.class).orElse(null))
                ? "https"
                : "http";
        if (this.configured.isEmpty() && !configured.isBlank()) {
            throw new StartupFailure(
                    "negentropy.public-url is not a URL.", "Set it to one such as https://sync.example.");
        }
    }

    /** Tells whether a URL is the relay's, as ws or http, with or without a trailing slash. */
    public boolean isRelay(String url) {
        return normalize(url)
                .map(PublicUrl::withoutTrailingSlash)
                .filter(bases()::contains)
                .isPresent();
    }

    /** Returns the URL that clients use, without a trailing slash, if one is configured. */
    public Optional<String> configured() {
        return configured;
    }

    /** Returns the URL at which the service itself listens on a host, whatever stands in front of it. */
    public String direct(String host) {
        return scheme + "://" + host + ":" + environment.getProperty("local.server.port") + basePath();
    }

    /** Returns what clients put before the service's own paths, such as {@code /sync}. It may be empty. */
    public String pathPrefix() {
        return configured.map(url -> url.replaceFirst("^https?://[^/]*", "")).orElseGet(this::basePath);
    }

    /** Tells whether a URL is this service's URL for a path and query. */
    boolean is(String url, String target) {
        return target.equals("/")
                ? isRelay(url)
                : normalize(url)
                        .map(PublicUrl::normalizeEscapes)
                        .filter(given ->
                                bases().stream().anyMatch(base -> given.equals(normalizeEscapes(base + target))))
                        .isPresent();
    }

    /** Returns the expected URL, as text for a refusal. */
    String advice() {
        return "this service is " + bases().get(0) + " (negentropy.public-url)";
    }

    private List<String> bases() {
        return configured
                .map(List::of)
                .orElseGet(() -> LOOPBACK_HOSTS.stream()
                        .flatMap(host -> normalize(direct(host)).stream())
                        .toList());
    }

    private String basePath() {
        String path = withoutTrailingSlash(environment.getProperty("spring.webflux.base-path", ""));
        return path.isEmpty() || path.startsWith("/") ? path : "/" + path;
    }

    /** A proxy that removes a prefix may decode the rest of the path, as nginx turns {@code %3A} into a colon. */
    private static String normalizeEscapes(String url) {
        int query = url.contains("?") ? url.indexOf('?') : url.length();
        return ESCAPE.matcher(url.substring(0, query)).replaceAll(escape -> {
                    char decoded = (char) HexFormat.fromHexDigits(escape.group().substring(1));
                    return Matcher.quoteReplacement(
                            decoded < 128 && DELIMITERS.indexOf(decoded) < 0
                                    ? String.valueOf(decoded)
                                    : escape.group().toUpperCase(Locale.ROOT));
                })
                + url.substring(query);
    }

    private static Optional<String> normalize(String url) {
        Matcher parts = FORM.matcher(url);
        if (!parts.matches()) {
            return Optional.empty();
        }
        boolean secure = !parts.group(1).isEmpty();
        String port = parts.group(3);
        return Optional.of((secure ? "https://" : "http://")
                + parts.group(2).toLowerCase(Locale.ROOT)
                + (port == null || port.equals(secure ? "443" : "80") ? "" : ":" + port)
                + requireNonNullElse(parts.group(4), ""));
    }

    private static String withoutTrailingSlash(String url) {
        return url.endsWith("/") ? url.substring(0, url.length() - 1) : url;
    }
}
