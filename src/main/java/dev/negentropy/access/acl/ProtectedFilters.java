package dev.negentropy.access.acl;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.negentropy.access.Refusal;
import dev.negentropy.access.limits.AccessSettings;
import dev.negentropy.database.StartupFailure;
import dev.negentropy.nostr.Anchor;
import dev.negentropy.nostr.BoundedJson;
import dev.negentropy.nostr.Event;
import dev.negentropy.nostr.Filter;
import dev.negentropy.nostr.FilterJson;
import dev.negentropy.nostr.InvalidInput;
import java.util.List;
import org.springframework.stereotype.Component;

/** The filters whose events need a grant. */
@Component
public class ProtectedFilters {

    private final List<Filter> filters;

    ProtectedFilters(AccessSettings settings) {
        this.filters = settings.acl().protectedFilters().stream()
                .map(ProtectedFilters::parse)
                .toList();
    }

    public List<Filter> all() {
        return filters;
    }

    boolean matches(Event event) {
        return Filter.anyMatches(filters, event);
    }

    boolean meets(Filter filter) {
        return filters.stream().anyMatch(filter::meets);
    }

    /** Tells whether a filter explicitly asks for protected events, as opposed to one that could match some. */
    boolean areNamedBy(Filter filter) {
        return filters.stream()
                .anyMatch(rule ->
                        filter.meets(rule) && (rule.anchor() instanceof Anchor.None || filter.sharesValueWith(rule)));
    }

    private static Filter parse(String json) {
        try {
            return FilterJson.read(new BoundedJson(4).read(json.getBytes(UTF_8)));
        } catch (InvalidInput e) {
            throw new StartupFailure(
                    "negentropy.acl.protected-filters holds " + Refusal.quote(json) + ": " + e.reason(),
                    "Write each filter as a JSON string of its own. In a flag or a variable, give each an index: protected-filters[0].");
        }
    }
}
