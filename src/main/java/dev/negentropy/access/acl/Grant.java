package dev.negentropy.access.acl;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.negentropy.access.Principal;
import dev.negentropy.access.Refusal;
import dev.negentropy.access.rules.RuleStore;
import dev.negentropy.nostr.Filter;
import dev.negentropy.nostr.FilterJson;
import dev.negentropy.nostr.Hex;
import dev.negentropy.protocol.Id;
import java.util.Objects;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Gives one principal one capability on some sets or events. An admin grant has neither scope. */
public record Grant(
        String id,
        Principal principal,
        Capability capability,
        @Nullable String set,
        @Nullable Filter match) {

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
        if (json.set() != null && !SET_PATTERN.matcher(json.set()).matches()) {
            throw Refusal.invalid("set", "set must be a set's name, or the start of one followed by *");
        }
        if (match != null && match.limit() != Filter.NO_LIMIT) {
            throw Refusal.invalid("match", "A grant's filter cannot have a limit");
        }
        Principal principal = principal(json.principalType(), json.principal());
        // The id is a hash of the content, so granting is idempotent.
        String content = RuleStore.toJson(new Grant("", principal, capability, json.set(), match).toJson());
        return new Grant(idPrefix(principal) + shortHash(content), principal, capability, json.set(), match);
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
                match == null ? null : FilterJson.write(match));
    }

    boolean coversSet(String name) {
        return set != null
                && (set.endsWith("*") ? name.startsWith(set.substring(0, set.length() - 1)) : name.equals(set));
    }

    private static String shortHash(String text) {
        return Id.sha256(text.getBytes(UTF_8)).toHex().substring(0, 20);
    }
}
