package dev.negentropy.access.moderation;

import static java.util.Objects.requireNonNull;

import dev.negentropy.access.Refusal;
import dev.negentropy.access.RequestContext;
import dev.negentropy.access.limits.AddressRanges;
import dev.negentropy.access.rules.RuleRegistry;
import dev.negentropy.access.rules.RuleStore;
import dev.negentropy.database.Page;
import io.swagger.v3.oas.annotations.media.Schema;
import java.net.InetAddress;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.springframework.stereotype.Service;
import reactor.core.publisher.Mono;
import tools.jackson.databind.json.JsonMapper;

/** Stores the moderation lists. */
@Service
public class Moderation {

    private static final int MAX_REASON_LENGTH = 1000;

    private final Map<ModerationList, RuleRegistry<Entry>> lists = new EnumMap<>(ModerationList.class);

    /** A key, an event's id, a kind or an address, and why it is listed. */
    @Schema(name = "ModerationEntry")
    public record Entry(String value, String reason) {}

    Moderation(RuleStore rules) {
        for (ModerationList list : ModerationList.values()) {
            lists.put(
                    list,
                    rules.registry(list.text(), json -> JsonMapper.shared().treeToValue(json, Entry.class)));
        }
    }

    public Mono<Entry> add(RequestContext actor, ModerationList list, String value, String reason) {
        Entry entry = new Entry(list.canonical(value), reason);
        if (reason.length() > MAX_REASON_LENGTH) {
            throw Refusal.invalid("reason", "A reason has at most " + MAX_REASON_LENGTH + " characters");
        }
        InetAddress own = actor.remoteAddress();
        if (list == ModerationList.BLOCKED_ADDRESSES
                && own != null
                && new AddressRanges(List.of(entry.value())).contains(own)) {
            throw new Refusal(
                    Refusal.Code.CONFLICT,
                    "That would lock you out, since you are calling from " + own.getHostAddress()
                            + ". If that is a proxy, set negentropy.trusted-proxies");
        }
        return registry(list)
                .put(actor, entry.value(), entry, Map.of("reason", reason))
                .thenReturn(entry);
    }

    /** Removing a value that is not listed is not an error. */
    public Mono<Void> remove(RequestContext actor, ModerationList list, String value) {
        return registry(list).remove(actor, list.canonical(value)).then();
    }

    public Mono<Page<Entry>> list(ModerationList list, String after, int limit) {
        return registry(list).list(after, limit, entry -> true);
    }

    /** Lifts a ban on a kind. A kind that is not banned is added to the allowed ones instead (NIP-86). */
    public Mono<Void> allowKind(RequestContext actor, String kind) {
        return registry(ModerationList.DISALLOWED_KINDS)
                .remove(actor, ModerationList.DISALLOWED_KINDS.canonical(kind))
                .flatMap(wasBanned -> wasBanned
                        ? Mono.empty()
                        : add(actor, ModerationList.ALLOWED_KINDS, kind, "").then());
    }

    /** Tells whether a list of allowed values is empty, and so restricts nothing, or has one of these. */
    public boolean allowsAny(ModerationList list, Stream<String> values) {
        Map<String, ?> allowed = registry(list).all();
        return allowed.isEmpty() || values.anyMatch(allowed::containsKey);
    }

    /** Returns the allowed kinds that are not also banned. */
    public Mono<List<Integer>> acceptedKinds() {
        return registry(ModerationList.ALLOWED_KINDS)
                .list(
                        "",
                        Integer.MAX_VALUE,
                        entry -> registry(ModerationList.DISALLOWED_KINDS)
                                .find(entry.value())
                                .isEmpty())
                .map(page -> page.map(entry -> Integer.valueOf(entry.value())).entries());
    }

    /** Tells whether only listed keys or kinds are accepted. */
    public boolean restrictsWrites() {
        return !registry(ModerationList.ALLOWED_PUBKEYS).all().isEmpty()
                || !registry(ModerationList.ALLOWED_KINDS).all().isEmpty();
    }

    RuleRegistry<Entry> registry(ModerationList list) {
        return requireNonNull(lists.get(list));
    }
}
