package dev.negentropy.relay;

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

    /** Stands for the one of the anchor's values that a range is about. */
    private static final String VALUE = "anchor";

    private final Sql sql;
    private final String visible;

    /** Leaves out what has expired by {@code now}, unless that is null. */
    EventSql(Sql sql, Visibility visibility, @Nullable Instant now) {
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

    /** Like {@link #select(Collection)}, with each event once. Weeding out repeats is slow, so it is done only if need be. */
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
        String rest = unindexed(visible + " AND " + lists(filter, anchor));
        String values;
        String range;
        if (anchor instanceof Anchor.Tag tag) {
            values = sql.keys(tag.keys().stream().map(Keys::tag));
            range = "SELECT " + COLUMNS.replace("e.created_at", "t.created_at")
                    + " FROM event_tags t, LATERAL (SELECT * FROM events WHERE seq = t.seq OFFSET 0) AS e"
                    + " WHERE t.tag = " + VALUE + " AND t.created_at" + between;
        } else if (anchor instanceof Anchor.Ids ids) {
            values = sql.ids(ids.keys());
            range = from("e.id = " + VALUE + " AND " + unindexed("e.created_at" + between));
        } else if (anchor instanceof Anchor.Authors authors) {
            values = sql.ids(authors.keys());
            range = from("e.pubkey = " + VALUE + " AND e.created_at" + between);
        } else if (anchor instanceof Anchor.OfKinds kinds) {
            values = sql.kinds(kinds.keys());
            range = from("e.kind = " + VALUE + " AND e.created_at" + between);
        } else {
            return from("e.created_at" + between) + " AND " + rest + newest;
        }
        range += " AND " + rest + newest;
        // The planner knows that one range comes in order, and would sort the same again if it came from a list of one.
        return anchor.keys().size() == 1
                ? range.replace(VALUE, "(SELECT (" + values + ")[1])")
                : "SELECT found.* FROM unnest(" + values + ") AS " + VALUE + ", LATERAL (" + range
                        + " OFFSET 0) AS found";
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
                        + sql.keys(new Anchor.Tag(name, values).keys().stream().map(Keys::tag)) + ")");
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

    /** The planner does not look inside IS TRUE for a way to use an index. */
    private static String unindexed(String condition) {
        return "(" + condition + ") IS TRUE";
    }
}
