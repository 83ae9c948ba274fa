package dev.negentropy.relay.connection;

import dev.negentropy.access.acl.ProtectedFilters;
import dev.negentropy.access.auth.ServerIdentity;
import dev.negentropy.access.limits.RelayLimits;
import dev.negentropy.access.limits.RelaySettings;
import dev.negentropy.access.moderation.Moderation;
import dev.negentropy.nostr.ClientMessageParser;
import dev.negentropy.nostr.Filter;
import dev.negentropy.nostr.Hidden;
import dev.negentropy.relay.retention.RetentionRule;
import dev.negentropy.relay.retention.RetentionSettings;
import dev.negentropy.relay.spam.SpamSettings;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.springframework.stereotype.Service;
import tools.jackson.databind.node.JsonNodeFactory;
import tools.jackson.databind.node.ObjectNode;

/** The relay information document (NIP-11), built from the effective settings. */
@Service
public class RelayInformation {

    private static final int NIP_WORK = 13;
    private static final List<Integer> NIPS = List.of(1, 9, 11, NIP_WORK, 40, 42, 45, 50, 59, 62, 67, 70, 77, 86, 98);

    private final RelaySettings settings;
    private final ServerIdentity identity;
    private final ProtectedFilters protectedFilters;
    private final Moderation moderation;
    private final SpamSettings spam;
    private final RetentionSettings retention;

    RelayInformation(
            RelaySettings settings,
            ServerIdentity identity,
            ProtectedFilters protectedFilters,
            Moderation moderation,
            SpamSettings spam,
            RetentionSettings retention) {

        this.settings = settings;
        this.identity = identity;
        this.protectedFilters = protectedFilters;
        this.moderation = moderation;
        this.spam = spam;
        this.retention = retention;
    }

    /** Tells whether clients are challenged as they connect, which is when authenticating can give them more access. */
    boolean challengesOnConnect() {
        return settings.alwaysChallenge()
                || settings.requireAuthToRead()
                || settings.requireAuthToWrite()
                || !settings.privateKinds().isEmpty()
                || !protectedFilters.all().isEmpty();
    }

    public ObjectNode document() {
        ObjectNode document = JsonNodeFactory.instance.objectNode();
        putUnlessEmpty(document, "name", settings.name());
        putUnlessEmpty(document, "description", settings.description());
        putUnlessEmpty(document, "contact", settings.contact());
        putUnlessEmpty(document, "icon", settings.icon());
        putUnlessEmpty(document, "version", getClass().getPackage().getImplementationVersion());
        String self = identity.signer().pubkey().toHex();
        document.put("self", self).put("pubkey", settings.pubkey().isEmpty() ? self : settings.pubkey());
        NIPS.stream()
                .filter(settings::supports)
                .filter(nip -> nip != NIP_WORK || spam.minPow() > 0)
                .forEach(document.putArray("supported_nips")::add);
        document.putArray(Hidden.ANNOUNCED_IN).add(Hidden.VERB);

        RelayLimits limits = settings.limits();
        ObjectNode limitation = document.putObject("limitation")
                .put("max_message_length", limits.message().toBytes())
                .put("max_subscriptions", limits.subscriptions())
                .put("max_filters", limits.filters())
                .put("max_limit", limits.results())
                .put("default_limit", limits.results())
                .put("max_subid_length", ClientMessageParser.MAX_SUBSCRIPTION_ID_LENGTH)
                .put("max_event_tags", limits.tags())
                .put("max_content_length", limits.contentLength())
                .put("created_at_upper_limit", limits.future().toSeconds())
                .put("auth_required", settings.requireAuthToRead() && settings.requireAuthToWrite())
                .put("payment_required", false)
                .put(
                        "restricted_writes",
                        settings.requireAuthToWrite()
                                || moderation.restrictsWrites()
                                || spam.minPow() > 0
                                || !protectedFilters.all().isEmpty());
        putUnlessZero(limitation, "min_pow_difficulty", spam.minPow());
        putUnlessZero(limitation, "max_author_events_per_minute", spam.authorRate());
        putUnlessZero(limitation, "max_author_bytes", spam.authorQuota().toBytes());
        putKinds(limitation, "inbox_kinds", spam.inboxKinds());
        putKinds(document, "search_kinds", settings.searchKinds());
        retention.parsedRules().forEach(rule -> describe(rule, document));
        return document;
    }

    /** Leaves out a rule that names ids, authors, tags or times. Clients have no form for those, and they may be private. */
    private static void describe(RetentionRule rule, ObjectNode document) {
        Set<Integer> kinds = rule.filter().kinds();
        if (rule.filter().equals(kinds == null || kinds.isEmpty() ? Filter.ALL : Filter.ALL.withKinds(kinds))) {
            ObjectNode entry = document.withArrayProperty("retention").addObject();
            putKinds(entry, "kinds", kinds == null ? Set.of() : kinds);
            rule.maxAge().ifPresent(age -> entry.put("time", age.toSeconds()));
            rule.maxCount().ifPresent(count -> entry.put("count", count));
        }
    }

    private static void putKinds(ObjectNode json, String name, Set<Integer> kinds) {
        kinds.stream().sorted().forEach(kind -> json.withArrayProperty(name).add(kind));
    }

    private static void putUnlessZero(ObjectNode json, String name, long value) {
        if (value != 0) {
            json.put(name, value);
        }
    }

    private static void putUnlessEmpty(ObjectNode document, String name, @Nullable String value) {
        if (value != null && !value.isEmpty()) {
            document.put(name, value);
        }
    }
}
