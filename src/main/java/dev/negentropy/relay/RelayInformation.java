package dev.negentropy.relay;

import dev.negentropy.access.RelayLimits;
import dev.negentropy.access.RelaySettings;
import dev.negentropy.nostr.ClientMessageParser;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.springframework.stereotype.Service;
import tools.jackson.databind.node.JsonNodeFactory;
import tools.jackson.databind.node.ObjectNode;

/** The relay's description of itself (NIP-11), made from the settings that it really runs with. */
@Service
public class RelayInformation {

    private static final List<Integer> NIPS = List.of(1, 9, 11, 40, 42, 45, 59, 62, 67, 70, 77);

    private final RelaySettings settings;

    RelayInformation(RelaySettings settings) {
        this.settings = settings;
    }

    public ObjectNode document() {
        ObjectNode document = JsonNodeFactory.instance.objectNode();
        putUnlessEmpty(document, "name", settings.name());
        putUnlessEmpty(document, "description", settings.description());
        putUnlessEmpty(document, "contact", settings.contact());
        putUnlessEmpty(document, "icon", settings.icon());
        putUnlessEmpty(document, "version", getClass().getPackage().getImplementationVersion());
        NIPS.stream().filter(settings::supports).forEach(document.putArray("supported_nips")::add);

        RelayLimits limits = settings.limits();
        document.putObject("limitation")
                .put("max_message_length", limits.message().toBytes())
                .put("max_subscriptions", limits.subscriptions())
                .put("max_filters", limits.filters())
                .put("max_limit", limits.results())
                .put("default_limit", limits.results())
                .put("max_subid_length", ClientMessageParser.LONGEST_SUBSCRIPTION_ID)
                .put("max_event_tags", limits.tags())
                .put("max_content_length", limits.event().toBytes())
                .put("created_at_upper_limit", limits.future().toSeconds())
                .put("auth_required", false)
                .put("payment_required", false)
                .put("restricted_writes", false);
        return document;
    }

    private static void putUnlessEmpty(ObjectNode document, String name, @Nullable String value) {
        if (value != null && !value.isEmpty()) {
            document.put(name, value);
        }
    }
}
