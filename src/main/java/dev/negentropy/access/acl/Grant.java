package dev.negentropy.access.acl;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import dev.negentropy.access.Principal;
import dev.negentropy.access.Refusal;
import dev.negentropy.access.rules.RuleStore;
import dev.negentropy.nostr.Filter;
import dev.negentropy.nostr.FilterJson;
import dev.negentropy.nostr.Hex;
import dev.negentropy.protocol.Id;
import java.util.Objects;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Gives one principal one capability on some sets or events. An admin grant has neither scope.
 *
 * <p>A <em>per-user</em> grant has {@code {principal}} in its set, and applies to every principal of its type. Without
 * that placeholder, the principal {@code *} is an ordinary name.
 *
 * @param quota present exactly for a per-user grant to write
 */
public record Grant(
        String id,
        Principal principal,
        Capability capability,
        @Nullable String set,
        @Nullable Filter match,
        @Nullable UserQuota quota) {
    private static final String EVERY_USER = "*";
    private static final Pattern SET_PATTERN = Pattern.compile("\\*|[A-Za-z0-9][A-Za-z0-9._:-]{0,127}\\*?");
    private static final int MAX_PRINCIPAL_LENGTH = 512;

    public static Grant of(GrantJson json) {
        Capability capability = Capability.parse(json.capability());
        Filter match = json.match() == null || json.match().isNull() ? null : FilterJson.read(json.match());
        if (capability == Capability.REPLICATE && (match == null || json.set() != null)) {
            throw Refusal.invalid(
                    "match", "A grant to replicate has match and no set. The filter {} matches all events");
        }
        long scopes = Stream.of(json.set(), match).filter(Objects::nonNull).count();
        if (scopes != (capability == Capability.ADMIN ? 0 : 1)) {
            throw Refusal.invalid(
                    "set", "A grant to read or write has either set or match, and an admin's has neither");
        }
        boolean perUser = UserSetNames.hasPlaceholder(json.set());
        if (perUser) {
            UserSetNames.validate(requireNonNull(json.set()));
        } else if (json.set() != null && !SET_PATTERN.matcher(json.set()).matches()) {
            throw Refusal.invalid("set", "set must be a set's name, or the start of one followed by *");
        }
        if (match != null && match.limit() != Filter.NO_LIMIT) {
            throw Refusal.invalid("match", "A grant's filter cannot have a limit");
        }
        Principal principal = perUser ? everyUser(json) : principal(json.principalType(), json.principal());
        UserQuota quota =
                perUser && capability == Capability.SYNC_WRITE ? UserQuota.of(json.quotaBytes(), json.maxSets()) : null;
        if (quota == null && (json.quotaBytes() != null || json.maxSets() != null)) {
            throw Refusal.invalid(
                    json.quotaBytes() != null ? "quotaBytes" : "maxSets",
                    "Only a sync_write grant with {principal} in its set has quotaBytes and maxSets");
        }
        // The id is a hash of the content, so granting is idempotent.
        String content = RuleStore.toJson(new Grant("", principal, capability, json.set(), match, quota).toJson());
        return new Grant(idPrefix(principal) + shortHash(content), principal, capability, json.set(), match, quota);
    }

    private static Principal everyUser(GrantJson json) {
        if (!EVERY_USER.equals(json.principal())) {
            throw Refusal.invalid("principal", "A grant with {principal} in its set must have the principal *");
        }
        return Stream.of(Principal.Type.SUBJECT, Principal.Type.PUBKEY)
                .filter(type -> type.text().equals(json.principalType()))
                .map(type -> new Principal(type, EVERY_USER))
                .findAny()
                .orElseThrow(() -> Refusal.invalid(
                        "principalType", "A grant with {principal} in its set is for subject or pubkey"));
    }

    static Principal principal(@Nullable String type, @Nullable String name) {
        Principal.Type parsed = Stream.of(Principal.Type.PUBKEY, Principal.Type.KEY, Principal.Type.SUBJECT)
                .filter(each -> each.text().equals(type))
                .findAny()
                .orElseThrow(() -> Refusal.invalid("principalType", "principalType must be pubkey, key or subject"));
        if (name == null || name.isEmpty() || name.length() > MAX_PRINCIPAL_LENGTH) {
            throw Refusal.invalid("principal", "principal must have 1 to " + MAX_PRINCIPAL_LENGTH + " characters");
        }
        if (parsed == Principal.Type.PUBKEY && !Hex.isId(name)) {
            throw Refusal.invalid("principal", "A pubkey must be 64 lower-case hex digits");
        }
        return new Principal(parsed, name);
    }

    /** Returns the common prefix of a principal's grant ids, which keeps them adjacent in the registry. */
    static String idPrefix(Principal principal) {
        return shortHash(principal.identity());
    }

    public GrantJson toJson() {
        return new GrantJson(
                id,
                principal.type().text(),
                principal.name(),
                capability.text(),
                set,
                match == null ? null : FilterJson.write(match),
                quota == null ? null : quota.bytes(),
                quota == null ? null : quota.maxSets());
    }

    boolean isPerUser() {
        return UserSetNames.hasPlaceholder(set);
    }

    /** Returns this per-user grant as it applies to one principal, or nothing if it does not. The id stays the same. */
    Optional<Grant> forUser(Principal user) {
        return user.type() != principal.type()
                ? Optional.empty()
                : UserSetNames.idOf(user)
                        .map(userId -> UserSetNames.expand(requireNonNull(set), userId))
                        .map(own -> new Grant(id, user, capability, own, null, quota));
    }

    /** A per-user grant to write also allows reading, so that one grant is enough for an app. */
    boolean includes(Capability wanted) {
        return capability.includes(wanted) || (quota != null && wanted == Capability.SYNC_READ);
    }

    boolean coversSet(String name) {
        return set != null
                && (set.endsWith("*") ? name.startsWith(set.substring(0, set.length() - 1)) : name.equals(set));
    }

    private static String shortHash(String text) {
        return Id.sha256(text.getBytes(UTF_8)).toHex().substring(0, 20);
    }
}
