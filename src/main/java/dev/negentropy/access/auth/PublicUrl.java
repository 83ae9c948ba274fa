package dev.negentropy.access.auth;

import static java.util.Objects.requireNonNullElse;

import dev.negentropy.database.StartupFailure;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.springframework.beans.factory.annotation.Value;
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

    private final Optional<String> configured;
    private final Environment environment;

    PublicUrl(@Value("${negentropy.public-url}") String configured, Environment environment) {
        this.configured = normalize(configured).map(PublicUrl::withoutTrailingSlash);
        this.environment = environment;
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

    /** Tells whether a URL is this service's URL for a path and query. */
    boolean is(String url, String target) {
        return target.equals("/")
                ? isRelay(url)
                : normalize(url)
                        .filter(given -> bases().stream().anyMatch(base -> given.equals(base + target)))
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
                        .flatMap(host ->
                                normalize("http://" + host + ":" + environment.getProperty("local.server.port"))
                                        .stream())
                        .toList());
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
