package dev.negentropy.relay.retention;

import dev.negentropy.nostr.Filter;
import dev.negentropy.nostr.FilterJson;
import dev.negentropy.nostr.InvalidInput;
import java.util.List;
import tools.jackson.databind.JsonNode;

/** Reads filters of what to erase. It refuses the fields that a query ignores, since ignoring one would erase more. */
public final class ErasureFilters {

    private ErasureFilters() {}

    /** Reads one filter, or a list of at least one. */
    public static List<Filter> read(JsonNode json) {
        List<Filter> filters = FilterJson.readOneOrMore(json);
        for (int i = 0; i < filters.size(); i++) {
            check(json.isArray() ? json.get(i) : json, filters.get(i));
        }
        return filters;
    }

    static Filter check(JsonNode json, Filter filter) {
        if (json.has("limit")) {
            throw new InvalidInput("A filter of what to erase cannot have a limit");
        }
        if (json.valueStream().anyMatch(JsonNode::isNull) || (json.has("search") && filter.search() == null)) {
            throw new InvalidInput("A filter of what to erase cannot have a null field, or a search without words");
        }
        return filter;
    }
}
