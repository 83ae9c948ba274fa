package dev.negentropy.nostr;

import dev.negentropy.protocol.Id;
import java.util.Collections;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.DoubleUnaryOperator;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.JsonNodeFactory;
import tools.jackson.databind.node.ObjectNode;

/** Reads and writes filters. An unknown field is refused, since ignoring it would change the filter's meaning. */
public final class FilterJson {

    private FilterJson() {}

    /** Reads the filter of a query, or a list of at least one. */
    public static List<Filter> readOneOrMore(JsonNode json) {
        if (json.isArray() && json.isEmpty()) {
            throw new InvalidInput("At least one filter is needed");
        }
        return json.isArray() ? json.valueStream().map(FilterJson::readQuery).toList() : List.of(readQuery(json));
    }

    /** Reads the filter of a rule, such as a grant or a peer. It cannot search, since not every kind is indexed. */
    public static Filter read(JsonNode json) {
        if (json.hasNonNull("search")) {
            throw new InvalidInput("Only the filter of a query can have the field \"search\"");
        }
        return readQuery(json);
    }

    public static Filter readQuery(JsonNode json) {
        if (!json.isObject()) {
            throw new InvalidInput("A filter must be a JSON object");
        }
        Filter filter = Filter.ALL;
        for (Map.Entry<String, JsonNode> field : json.properties()) {
            if (!field.getValue().isNull()) {
                filter = withField(filter, field.getKey(), field.getValue());
            }
        }
        return filter;
    }

    public static ObjectNode write(Filter filter) {
        ObjectNode json = JsonNodeFactory.instance.objectNode();
        putIds(json, "ids", filter.ids());
        putIds(json, "authors", filter.authors());
        if (filter.kinds() != null) {
            filter.kinds().forEach(json.putArray("kinds")::add);
        }
        filter.tags().forEach((name, values) -> values.forEach(json.putArray("#" + name)::add));
        if (filter.since() != Filter.ALL.since()) {
            json.put("since", filter.since());
        }
        if (filter.until() != Filter.ALL.until()) {
            json.put("until", filter.until());
        }
        if (filter.limit() != Filter.NO_LIMIT) {
            json.put("limit", filter.limit());
        }
        if (filter.search() != null) {
            json.put("search", filter.search().text());
        }
        return json;
    }

    private static Filter withField(Filter filter, String name, JsonNode value) {
        return switch (name) {
            case "ids" -> filter.withIds(list(name, value, id -> Hex.id(id, "Each of ids")));
            case "authors" -> filter.withAuthors(list(name, value, key -> Hex.id(key, "Each of authors")));
            case "kinds" ->
                filter.withKinds(
                        list(name, value, kind -> (int) EventJson.wholeNumber(kind, "Each of kinds", Kinds.MAX)));
            case "since" -> filter.withTimes(Math.max(0, time(name, value, Math::ceil)), filter.until());
            case "until" -> filter.withTimes(filter.since(), time(name, value, Math::floor));
            case "limit" ->
                filter.withLimit((int) Math.min(Filter.NO_LIMIT, EventJson.wholeNumber(value, name, Long.MAX_VALUE)));
            case "search" -> filter.withSearch(Search.parse(string(name, value)).orElse(null));
            default -> {
                if (!name.startsWith("#") || !TagValue.isIndexed(name.substring(1))) {
                    throw new InvalidInput("A filter cannot have the field " + InvalidInput.quote(name)
                            + ". Those are ids, authors, kinds, since, until, limit, search, and # with one letter");
                }
                yield filter.withTag(name.charAt(1), list(name, value, tag -> string("Each of " + name, tag)));
            }
        };
    }

    /** Accepts fractions, which clients send when they divide milliseconds by 1000. */
    private static long time(String name, JsonNode value, DoubleUnaryOperator rounding) {
        if (!value.isNumber() || !value.numberValue().toString().matches("[-0-9.E+]{1,40}")) {
            throw new InvalidInput(name + " must be a number of seconds");
        }
        return value.isIntegralNumber() && value.canConvertToLong()
                ? value.longValue()
                : (long) rounding.applyAsDouble(value.numberValue().doubleValue());
    }

    private static String string(String what, JsonNode value) {
        if (!value.isString()) {
            throw new InvalidInput(what + " must be a string");
        }
        return value.stringValue();
    }

    private static <T> Set<T> list(String name, JsonNode json, Function<JsonNode, T> reader) {
        if (!json.isArray()) {
            throw new InvalidInput(name + " must be a list");
        }
        Set<T> values = new LinkedHashSet<>();
        json.forEach(value -> values.add(reader.apply(value)));
        return Collections.unmodifiableSet(values);
    }

    private static void putIds(ObjectNode json, String name, @Nullable Set<Id> ids) {
        if (ids != null) {
            ids.stream().map(Id::toHex).forEach(json.putArray(name)::add);
        }
    }
}
