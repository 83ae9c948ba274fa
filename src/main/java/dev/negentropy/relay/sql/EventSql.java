package dev.negentropy.relay.sql;

import dev.negentropy.access.Visibility;
import dev.negentropy.nostr.Anchor;
import dev.negentropy.nostr.Filter;
import dev.negentropy.nostr.Search;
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
 * the rows found. So the plan does not depend on statistics, and a limit ends each range early. A search that lists
 * no ids, authors or tags is looked up by its terms.
 */
public final class EventSql {

    private static final String COLUMNS = "e.seq, e.created_at, e.id, e.pubkey, e.json";

    /** The same columns for the rows {@code t} of another index, with the time taken from it so that its order can be used. */
    private static final String JOINED = """
            SELECT e.seq, t.created_at, e.id, e.pubkey, e.json
            FROM %s t, LATERAL (SELECT * FROM events WHERE seq = t.seq OFFSET 0) AS e""";

    /** The terms' index has no order, so all its matches are sorted before the first event is read. */
    private static final String BY_TERMS = """
            (SELECT * FROM events_with_terms(%s) WHERE created_at %s ORDER BY created_at DESC OFFSET 0)""";

    /** The newest searchable events, up to a number and then to the end of that second, that have the terms. */
    private static final String RECENT_WITH_TERMS = """
            (SELECT seq, created_at FROM event_terms
             WHERE created_at %1$s AND (terms @> %2$s) IS TRUE AND created_at >= coalesce(
                 (SELECT created_at FROM event_terms WHERE created_at %1$s ORDER BY created_at DESC OFFSET %3$s LIMIT 1), 0)
             ORDER BY created_at DESC OFFSET 0)""";

    /** A search with a limit first scans this many recent events for each result, which suffices for common words. */
    private static final int SCANNED_PER_RESULT = 100;

    private static final int MAX_SCANNED = 20_000;

    private final SqlBuilder sql;
    private final String visible;
    private final @Nullable Period period;

    /** Expressions for a first and a last second, which narrow those of every filter. */
    private record Period(String since, String until) {}

    /** A query of rows, and the indexed column of it that must equal one of an array of values. */
    private record Lookup(String rows, String column, String values) {

        String range(String value) {
            return rows + " AND " + column + " = " + value;
        }
    }

    /** Leaves out what has expired by {@code now}, unless that is null. */
    public EventSql(SqlBuilder sql, Visibility visibility, @Nullable Instant now) {
        this.sql = sql;
        this.period = null;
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

    private EventSql(SqlBuilder sql, String visible, @Nullable Period period) {
        this.sql = sql;
        this.period = period;
        this.visible = visible;
    }

    /** Finds all stored events, hidden and expired ones too, whose row {@code e} meets a condition. */
    public static EventSql where(SqlBuilder sql, String condition) {
        return new EventSql(sql, "(" + condition + ")", null);
    }

    /** Returns a query of {@code (seq, created_at, id, pubkey, json)}, in no order. An event may be in it twice. */
    public String select(Collection<Filter> filters) {
        return filters.stream().map(filter -> "(" + select(filter) + ")").collect(Collectors.joining(" UNION ALL "));
    }

    /**
     * Like {@link #select(Collection)}, with each event once. Removing duplicates is slow, so it is done only if they
     * are possible.
     */
    public String selectDistinct(Collection<Filter> filters) {
        boolean mayRepeat = filters.size() > 1 || filters.stream().anyMatch(EventSql::mayRepeat);
        return mayRepeat ? "SELECT DISTINCT ON (seq) * FROM (" + select(filters) + ") AS repeating" : select(filters);
    }

    /** Like {@link #selectDistinct}, for filters without a limit, and only from one second to another. */
    public String selectDistinctBetween(Collection<Filter> filters, String since, String until) {
        // The terms' index has no order, so all its matches would be read however short the time.
        return filters.stream().anyMatch(filter -> filter.search() != null)
                ? from("e.created_at BETWEEN " + since + " AND " + until + " AND " + condition(filters))
                : new EventSql(sql, visible, new Period(since, until)).selectDistinct(filters);
    }

    /** If the filter has a limit, the query has each event once, and the newest first. */
    public String select(Filter filter) {
        if (filter.limit() == Filter.NO_LIMIT) {
            return ranges(filter, "");
        }
        String newest = " ORDER BY created_at DESC, id LIMIT " + sql.bind(filter.limit());
        String distinct = mayRepeat(filter) ? "DISTINCT ON (created_at, id) " : "";
        return "SELECT " + distinct + "* FROM (" + ranges(filter, newest) + ") AS ranges" + newest;
    }

    /** Returns a condition on the row {@code e}: that it is visible, and matches one of the filters. */
    public String condition(Collection<Filter> filters) {
        return unindexed(visible + " AND " + matchesAny(filters));
    }

    private String ranges(Filter filter, String newest) {
        Anchor anchor = filter.anchor();
        if (filter.search() != null && (anchor instanceof Anchor.OfKinds || anchor instanceof Anchor.None)) {
            return searched(filter, filter.search(), newest);
        }
        String between = between(filter);
        String rest = " AND " + unindexed(visible + " AND " + lists(filter, anchor)) + newest;
        String inTime = from("e.created_at" + between);
        Lookup lookup;
        if (anchor instanceof Anchor.Tag tag) {
            lookup = new Lookup(
                    JOINED.formatted("event_tags") + " WHERE t.created_at" + between,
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

    /** A common word has too many matches to sort, so the terms' index is read only if recent events do not fill the limit. */
    private String searched(Filter filter, Search search, String newest) {
        String terms = sql.terms(search);
        String between = between(filter);
        String rest =
                " WHERE " + unindexed(visible + " AND " + lists(filter.withSearch(null), new Anchor.None())) + newest;
        String all = JOINED.formatted(BY_TERMS.formatted(terms, between)) + rest;
        if (newest.isEmpty()) {
            return all;
        }
        String scanned = sql.bind(Math.min(MAX_SCANNED, (long) SCANNED_PER_RESULT * filter.limit()));
        String recent = JOINED.formatted(RECENT_WITH_TERMS.formatted(between, terms, scanned)) + rest;
        return """
                WITH recent AS MATERIALIZED (%1$s)
                SELECT * FROM recent WHERE (SELECT count(*) FROM recent) = %3$s
                UNION ALL SELECT * FROM (%2$s) AS found WHERE (SELECT count(*) FROM recent) < %3$s""".formatted(recent, all, sql.bind(filter.limit()));
    }

    private String between(Filter filter) {
        String since = sql.bind(filter.since());
        String until = sql.bind(filter.until());
        return period == null
                ? " BETWEEN " + since + " AND " + until
                : " BETWEEN greatest(%s, %s) AND least(%s, %s)".formatted(since, period.since(), until, period.until());
    }

    /** An event has one id, author and kind, but may have several of a tag's values. */
    private static boolean mayRepeat(Filter filter) {
        return filter.anchor() instanceof Anchor.Tag tag && tag.values().size() > 1;
    }

    private String matchesAny(Collection<Filter> filters) {
        return filters.isEmpty()
                ? "false"
                : filters.stream()
                        .map(filter -> "e.created_at" + between(filter) + " AND " + lists(filter, new Anchor.None()))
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
        if (filter.search() != null) {
            conditions.add("coalesce((SELECT terms @> " + sql.terms(filter.search())
                    + " FROM event_terms WHERE seq = e.seq), false)");
        }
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
