package dev.negentropy.peers.definition;

import static java.util.Objects.requireNonNullElse;

import dev.negentropy.access.Principal;
import dev.negentropy.access.Refusal;
import dev.negentropy.access.RequestContext;
import dev.negentropy.nostr.Filter;
import dev.negentropy.nostr.FilterJson;
import dev.negentropy.nostr.Hex;
import dev.negentropy.protocol.Id;
import dev.negentropy.sets.catalog.SetPattern;
import dev.negentropy.sets.store.SetName;
import dev.negentropy.sync.DeleteLimit;
import java.net.URI;
import java.net.URISyntaxException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.convert.DurationStyle;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.NullNode;

/**
 * A peer's definition, known to be valid. It has either filters or sets.
 * @param sets the sets that are named one by one
 * @param patterns the entries of {@code sets} that end in a star, without overlaps
 * @param json the definition as it is stored, with the defaults filled in
 */
public record Peer(
        String id,
        URI url,
        List<Filter> filters,
        List<SetName> sets,
        List<SetPattern> patterns,
        Optional<Id> authPubkey,
        PeerDirection direction,
        DeleteLimit maxDelete,
        Duration interval,
        boolean live,
        boolean enabled,
        PeerTrust trust,
        PeerJson json) {

    private static final Pattern ID = Pattern.compile("[A-Za-z0-9][A-Za-z0-9._-]{0,63}");
    private static final Duration MIN_INTERVAL = Duration.ofSeconds(1);
    private static final Duration MAX_INTERVAL = Duration.ofDays(365);

    public static Peer of(String id, PeerJson given) {
        if (!ID.matcher(id).matches()) {
            throw Refusal.invalid(
                    "id", "A peer's id is 1 to 64 of A-Z a-z 0-9 . _ - and starts with a letter or digit");
        }
        URI url = url(given.url());
        List<Filter> filters = requireNonNullElse(given.filters(), List.<JsonNode>of()).stream()
                .map(Peer::filter)
                .toList();
        List<String> sets = requireNonNullElse(given.sets(), List.<String>of()).stream()
                .map(name -> requireNonNullElse(name, ""))
                .toList();
        List<SetName> names = sets.stream()
                .filter(name -> !name.contains("*"))
                .map(SetName::new)
                .toList();
        List<SetPattern> patterns = SetPattern.disjoint(sets.stream()
                .filter(name -> name.contains("*"))
                .map(SetPattern::new)
                .toList());
        PeerDirection direction = PeerDirection.parse(requireNonNullElse(given.direction(), PeerDirection.PULL.text()));
        checkKind(given, url.getScheme().startsWith("ws"), filters, sets, direction);
        PeerTrust trust = PeerTrust.of(
                given.tls(), url.getScheme().equals("wss") || url.getScheme().equals("https"));
        String interval = requireNonNullElse(given.interval(), "30s");
        boolean live = Boolean.TRUE.equals(given.live());
        boolean enabled = !Boolean.FALSE.equals(given.enabled());
        PeerJson json = new PeerJson(
                url.toString(),
                filters.isEmpty()
                        ? null
                        : filters.stream().<JsonNode>map(FilterJson::write).toList(),
                sets.isEmpty() ? null : given.sets(),
                given.authPubkey(),
                given.token(),
                direction.text(),
                given.maxDelete(),
                interval,
                live,
                enabled,
                trust.toJson());
        return new Peer(
                id,
                url,
                filters,
                names,
                patterns,
                Optional.ofNullable(given.authPubkey()).map(Id::fromHex),
                direction,
                maxDelete(given.maxDelete(), direction),
                interval(interval),
                live,
                enabled,
                trust,
                json);
    }

    public boolean isRelay() {
        return !filters.isEmpty();
    }

    /** Returns the peer's identity, as the policies see it. */
    public RequestContext context() {
        return new RequestContext(
                authPubkey.stream().map(Principal::of).collect(Collectors.toSet()),
                RequestContext.Caller.SYNC,
                null,
                null,
                id,
                false,
                Map.of());
    }

    /** A peer's definition grants it the sets that it names or matches. The caller passes no other. */
    public RequestContext contextFor(SetName name) {
        return context().grantedSet(name.text());
    }

    private static DeleteLimit maxDelete(@Nullable String text, PeerDirection direction) {
        if (text == null) {
            return DeleteLimit.NONE;
        }
        if (direction != PeerDirection.MIRROR) {
            throw Refusal.invalid("maxDelete", "maxDelete is for a mirror, since no other direction deletes");
        }
        try {
            return DeleteLimit.parse(text);
        } catch (IllegalArgumentException e) {
            throw Refusal.invalid("maxDelete", "maxDelete: " + e.getMessage());
        }
    }

    private static void checkKind(
            PeerJson given, boolean relay, List<Filter> filters, List<String> sets, PeerDirection direction) {
        if (relay
                && (filters.isEmpty()
                        || !sets.isEmpty()
                        || given.token() != null
                        || direction == PeerDirection.MIRROR)) {
            throw Refusal.invalid(
                    "filters", "A relay (ws or wss) needs filters, and takes no sets, no token and no mirror");
        }
        if (!relay && (sets.isEmpty() || !filters.isEmpty() || given.token() == null || given.authPubkey() != null)) {
            throw Refusal.invalid(
                    "sets",
                    "Another instance (http or https) needs sets and a token, and takes no filters and no authPubkey");
        }
        if (given.authPubkey() != null && !Hex.isId(given.authPubkey())) {
            throw Refusal.invalid("authPubkey", "authPubkey must be 64 lower-case hex digits");
        }
        if (given.token() != null && !given.token().matches("[!-~]+")) {
            throw Refusal.invalid("token", "token must be printable ASCII with no spaces");
        }
    }

    /** The refusal does not repeat the URL, which may hold a password. */
    private static URI url(@Nullable String text) {
        Refusal invalid = Refusal.invalid(
                "url", "url must be ws, wss, http or https, with a host, and with no user, query or fragment");
        try {
            URI url = new URI(requireNonNullElse(text, ""));
            if (!String.valueOf(url.getScheme()).matches("(ws|http)s?")
                    || url.getHost() == null
                    || Stream.of(url.getUserInfo(), url.getQuery(), url.getFragment())
                            .anyMatch(Objects::nonNull)) {
                throw invalid;
            }
            return url;
        } catch (URISyntaxException e) {
            throw invalid;
        }
    }

    private static Filter filter(@Nullable JsonNode json) {
        Filter filter = FilterJson.read(requireNonNullElse(json, NullNode.getInstance()));
        if (filter.limit() != Filter.NO_LIMIT) {
            throw Refusal.invalid(
                    "filters", "A peer's filter cannot have a limit, since each side would select different events");
        }
        return filter;
    }

    private static Duration interval(String text) {
        Refusal invalid = Refusal.invalid("interval", "interval must be from 1s to 365d, such as 30s or 5m");
        try {
            Duration interval = DurationStyle.detectAndParse(text);
            if (interval.compareTo(MIN_INTERVAL) < 0 || interval.compareTo(MAX_INTERVAL) > 0) {
                throw invalid;
            }
            return interval;
        } catch (IllegalArgumentException e) {
            throw invalid;
        }
    }
}
