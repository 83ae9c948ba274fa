package dev.negentropy.relay.sql;

import dev.negentropy.database.ByteaArray;
import dev.negentropy.nostr.Search;
import dev.negentropy.protocol.Id;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Set;
import java.util.UUID;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.springframework.r2dbc.core.DatabaseClient;

/** Builds a statement from parts. Values are always bound as parameters. */
public final class SqlBuilder {

    private final Map<String, Object> values = new LinkedHashMap<>();

    /** Returns the placeholder that stands for a value. */
    public String bind(Object value) {
        String name = "p" + values.size();
        values.put(name, value);
        return ":" + name;
    }

    /** Returns an expression of the type {@code bytea[]}. */
    public String ids(Collection<Id> ids) {
        return bind(ByteaArray.ofIds(ids)) + "::bytea[]";
    }

    /** Returns an expression of the type {@code uuid[]}. */
    public String keys(Stream<UUID> keys) {
        return bind(LookupKeys.array(keys)) + "::text::uuid[]";
    }

    /** Returns an expression of the type {@code int[]}. */
    public String kinds(Set<Integer> kinds) {
        return bind(kinds.toArray(Integer[]::new)) + "::int[]";
    }

    /** Returns an expression of the type {@code bigint[]}. */
    String terms(Search search) {
        return bind(LongStream.of(search.terms()).boxed().toArray(Long[]::new)) + "::bigint[]";
    }

    public DatabaseClient.GenericExecuteSpec on(DatabaseClient database, String text) {
        return database.sql(text).bindValues(values);
    }
}
