package dev.negentropy.relay.store;

import dev.negentropy.access.Visibility;
import dev.negentropy.nostr.Anchor;
import dev.negentropy.nostr.Filter;
import dev.negentropy.protocol.Id;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * Writes the SQL that finds the events which match filters, and which a caller may see.
 *
 * <p>Each filter is looked up by its {@link Anchor}, one index range for each value, newest first. All else is tested on
 * the rows found. So the plan does not depend on statistics, and a limit ends each range early.
 */
final class EventSql {

    private static final String COLUMNS = "e.seq, e.created_at, e.id, e.pubkey, e.json";

    /** The same columns, with the time taken from the tag index so that its order can be used. */
    private static final String TAGGED = """
            SELECT e.seq, t.created_at, e.id, e.pubkey, e.json
            FROM event_tags t, LATERAL (SELECT * FROM events WHERE seq = t.seq OFFSET 0) AS e""";

    private final SqlBuilder sql;
    private final String visible;

    /** A query of rows, and the indexed column of it that must equal one of an array of values. */
    private record Lookup(String rows, String column, String values) {

        String range(String value) {
            return rows + " AND " + column + " = " + value;
        }
    }

    /** Leaves out what has expired by {@code now}, unless that is null. */
    EventSql(SqlBuilder sql, Visibility visibility, @Nullable Instant now) {
        this.sql = sql;
        List<String> conditions = new ArrayList<>();
        for (Visibility.Restriction restriction : visibility.restrictions()) {
            conditions.add(
                    "(NOT " + matchesAny(restriction.hidden()) + " OR " + matchesAny(restriction.unless()) + ")");
        }
        if (now != null) {
            conditions.add("(e.expires_at IS NULL OR e.expires_at > " + sql.bind(now.getEpochSecond()) + ")");
        }
        this.visible = allOf(conditions);
    }

    /** Returns a query of {@code (seq, created_at, id, pubkey, json)}, in no order. An event may be in it twice. */
    String select(Collection<Filter> filters) {
        return filters.stream().map(filter -> "(" + select(filter) + ")").collect(Collectors.joining(" UNION ALL "));
    }

    /**
     * Like {@link #select(Collection)}, with each event once. Removing duplicates is slow, so it is done only if they
     * are possible.
     */
    String selectDistinct(Collection<Filter> filters) {
        boolean mayRepeat = filters.size() > 1 || filters.stream().anyMatch(EventSql::mayRepeat);
        return mayRepeat ? "SELECT DISTINCT ON (seq) * FROM (" + select(filters) + ") AS repeating" : select(filters);
    }

    /** If the filter has a limit, the query has each event once, and the newest first. */
    String select(Filter filter) {
        if (filter.limit() == Filter.NO_LIMIT) {
            return ranges(filter, "");
        }
        String newest = " ORDER BY created_at DESC, id LIMIT " + sql.bind(filter.limit());
        String distinct = mayRepeat(filter) ? "DISTINCT ON (created_at, id) " : "";
        return "SELECT " + distinct + "* FROM (" + ranges(filter, newest) + ") AS ranges" + newest;
    }

    /** Returns a condition on the row {@code e}: that it is visible, and matches one of the filters. */
    String condition(Collection<Filter> filters) {
        return unindexed(visible + " AND " + matchesAny(filters));
    }

    private String ranges(Filter filter, String newest) {
        Anchor anchor = filter.anchor();
        String between = " BETWEEN " + sql.bind(filter.since()) + " AND " + sql.bind(filter.until());
        String rest = " AND " + unindexed(visible + " AND " + lists(filter, anchor)) + newest;
        String inTime = from("e.created_at" + between);
        Lookup lookup;
        if (anchor instanceof Anchor.Tag tag) {
            lookup = new Lookup(
                    TAGGED + " WHERE t.created_at" + between,
                    "t.tag",
                    sql.keys(tag.keys().stream().map(LookupKeys::tag)));
        } else if (anchor instanceof Anchor.Ids ids) {
            lookup = new Lookup(from(unindexed("e.created_at" + between)), "e.id", sql.ids(ids.keys()));
        } else if (anchor instanceof Anchor.Authors authors) {
            lookup = new Lookup(inTime, "e.pubkey", sql.ids(authors.keys()));
        } else if (anchor instanceof Anchor.OfKinds kinds) {
            lookup = new Lookup(inTime, "e.kind", sql.kinds(kinds.keys()));
        } else {
            return inTime + rest;
        }
        // A single value is not unnested: the planner knows that one range is ordered, but would sort it again if it
        // came from a list.
        return anchor.keys().size() == 1
                ? lookup.range("(SELECT (" + lookup.values() + ")[1])") + rest
                : "SELECT found.* FROM unnest(" + lookup.values() + ") AS anchor, LATERAL (" + lookup.range("anchor")
                        + rest + " OFFSET 0) AS found";
    }

    /** An event has one id, author and kind, but may have several of a tag's values. */
    private static boolean mayRepeat(Filter filter) {
        return filter.anchor() instanceof Anchor.Tag tag && tag.values().size() > 1;
    }

    private String matchesAny(Collection<Filter> filters) {
        return filters.isEmpty()
                ? "false"
                : filters.stream()
                        .map(filter -> "e.created_at BETWEEN " + sql.bind(filter.since()) + " AND "
                                + sql.bind(filter.until()) + " AND " + lists(filter, new Anchor.None()))
                        .collect(Collectors.joining(" OR ", "(", ")"));
    }

    /** Returns a condition that the row is in each of the filter's lists, other than the one it was found by. */
    private String lists(Filter filter, Anchor known) {
        List<String> conditions = new ArrayList<>();
        if (filter.ids() != null && !(known instanceof Anchor.Ids)) {
            conditions.add(isOneOf("e.id", filter.ids()));
        }
        if (filter.authors() != null && !(known instanceof Anchor.Authors)) {
            conditions.add(isOneOf("e.pubkey", filter.authors()));
        }
        if (filter.kinds() != null && !(known instanceof Anchor.OfKinds)) {
            conditions.add("e.kind = ANY (" + sql.kinds(filter.kinds()) + ")");
        }
        filter.tags().forEach((name, values) -> {
            if (!(known instanceof Anchor.Tag tag && tag.name() == name)) {
                conditions.add("e.tags && (SELECT "
                        + sql.keys(new Anchor.Tag(name, values).keys().stream().map(LookupKeys::tag)) + ")");
            }
        });
        return allOf(conditions);
    }

    /** As a subquery, the list is hashed once and not searched for each row. */
    private String isOneOf(String column, Set<Id> ids) {
        return column + " IN (SELECT unnest(" + sql.ids(ids) + "))";
    }

    private static String from(String where) {
        return "SELECT " + COLUMNS + " FROM events e WHERE " + where;
    }

    private static String allOf(List<String> conditions) {
        return conditions.isEmpty() ? "true" : String.join(" AND ", conditions);
    }

    /** Wraps a condition in IS TRUE, which keeps the planner from using an index for it. */
    private static String unindexed(String condition) {
        return "(" + condition + ") IS TRUE";
    }
}
