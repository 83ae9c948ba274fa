package dev.negentropy.peers.definition;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.negentropy.access.Refusal;
import dev.negentropy.database.StartupFailure;
import dev.negentropy.nostr.BoundedJson;
import dev.negentropy.nostr.InvalidInput;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.context.properties.ConfigurationProperties;
import org.springframework.boot.context.properties.bind.DefaultValue;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.JsonNodeFactory;
import tools.jackson.databind.node.ObjectNode;
import tools.jackson.databind.node.StringNode;

/** The peers under {@code negentropy.peers}. */
@ConfigurationProperties("negentropy")
public record ConfiguredPeers(@DefaultValue Map<String, Entry> peers) {

    /** Spring binds a list of unknown type as a map from its indexes. Each filter is a JSON string, or a map. */
    record Entry(
            @Nullable String url,
            @DefaultValue Map<String, Object> filters,
            @Nullable List<String> sets,
            @Nullable String authPubkey,
            @Nullable String token,
            @Nullable String direction,
            @Nullable String maxDelete,
            @Nullable String interval,
            @Nullable Boolean live,
            @Nullable Boolean enabled,
            PeerJson.@Nullable Tls tls) {}

    public Map<String, Peer> parse() {
        Map<String, Peer> parsed = new TreeMap<>();
        peers.forEach((id, entry) -> {
            try {
                List<JsonNode> filters = IntStream.range(0, entry.filters().size())
                        .mapToObj(i -> filter(entry.filters().get(Integer.toString(i))))
                        .toList();
                parsed.put(
                        id,
                        Peer.of(
                                id,
                                new PeerJson(
                                        entry.url(),
                                        filters,
                                        entry.sets(),
                                        entry.authPubkey(),
                                        entry.token(),
                                        entry.direction(),
                                        entry.maxDelete(),
                                        entry.interval(),
                                        entry.live(),
                                        entry.enabled(),
                                        entry.tls())));
            } catch (Refusal | InvalidInput e) {
                throw new StartupFailure(
                        "negentropy.peers." + id + ": " + Refusal.of(e).reason(),
                        "docs/peers.md shows how to define a peer.");
            }
        });
        return parsed;
    }

    private static JsonNode filter(@Nullable Object bound) {
        if (bound instanceof String json && !json.isEmpty()) {
            return new BoundedJson(4).read(json.getBytes(UTF_8));
        }
        if (!(bound instanceof Map<?, ?> fields)) {
            throw new InvalidInput("YAML drops an empty filter. Write it as the string '{}'");
        }
        ObjectNode filter = JsonNodeFactory.instance.objectNode();
        fields.forEach((key, value) -> {
            // Spring also drops the # of a tag's name.
            String name = key.toString().length() == 1 ? "#" + key : key.toString();
            boolean numeric = Set.of("kinds", "since", "until", "limit").contains(name);
            Function<Object, JsonNode> scalar = each -> numeric
                    ? new BoundedJson(1).read(each.toString().getBytes(UTF_8))
                    : StringNode.valueOf(each.toString());
            filter.set(
                    name,
                    value instanceof Map<?, ?> list
                            ? filter.arrayNode()
                                    .addAll(list.values().stream().map(scalar).toList())
                            : scalar.apply(value));
        });
        return filter;
    }
}
