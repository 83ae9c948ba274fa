package dev.negentropy.client;

import dev.negentropy.index.TimeWindow;
import dev.negentropy.protocol.Id;
import dev.negentropy.protocol.Item;
import dev.negentropy.records.SetRecord;
import dev.negentropy.sync.side.Party;
import dev.negentropy.sync.side.RecordPage;
import dev.negentropy.sync.side.Side;
import dev.negentropy.sync.side.Summary;
import java.io.IOException;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** A set on a service, as a side of a sync. */
final class RemoteSide implements Side {

    /** The size that an answer to a fetch should have, going by the set's average record. */
    private static final int FETCH_BYTES = 4 << 20;

    private final SetRoutes routes;
    private final String name;
    private final boolean mayBeAbsent;
    private int idsPerFetch = Integer.MAX_VALUE;
    private boolean canReplace = true;

    RemoteSide(SetRoutes routes, String name, boolean mayBeAbsent) {
        this.routes = routes;
        this.name = name;
        this.mayBeAbsent = mayBeAbsent;
    }

    @Override
    public Summary summary() throws IOException {
        try {
            Summary summary = SetJson.summary(routes.describe());
            long averageBytes = Math.max(1, summary.bytes() / Math.max(1, summary.size()));
            idsPerFetch = (int) Math.max(1, FETCH_BYTES / averageBytes);
            return summary;
        } catch (RefusedException e) {
            if (mayBeAbsent && e.code().equals("set_not_found")) {
                return Summary.ABSENT;
            }
            throw e;
        }
    }

    @Override
    public Party openParty() {
        return routes.openSocket(TimeWindow.ALL).asParty();
    }

    @Override
    public RecordPage read(@Nullable Item after) throws IOException {
        return routes.list(after);
    }

    @Override
    public RecordPage fetch(List<Id> ids) throws IOException {
        List<SetRecord> records = List.of();
        int from = 0;
        while (records.isEmpty() && from < ids.size()) {
            int count = Math.min(idsPerFetch, ids.size() - from);
            Optional<List<SetRecord>> found = routes.fetch(ids.subList(from, from + count));
            if (found.isPresent()) {
                records = found.get();
                from += count;
            } else {
                idsPerFetch = count / 2;
            }
        }
        return new RecordPage(records, from < ids.size());
    }

    @Override
    public void write(List<SetRecord> delete, List<SetRecord> add) throws IOException {
        List<Id> ids = delete.stream().map(SetRecord::id).toList();
        if (delete.isEmpty()) {
            routes.add(add);
        } else if (add.isEmpty()) {
            routes.deleteAll(ids);
        } else if (!tryReplace(ids, add)) {
            new StepwiseReplacement(routes).write(delete, add);
        }
    }

    @Override
    public void markFilling(boolean filling) throws IOException {
        routes.markFilling(filling);
    }

    @Override
    public void makeKeyed() throws IOException {
        routes.makeKeyed();
    }

    @Override
    public List<Id> wanted(List<Id> ids) throws IOException {
        return routes.wanted(ids);
    }

    @Override
    public long merge(List<SetRecord> versions) throws IOException {
        return routes.merge(versions);
    }

    @Override
    public String toString() {
        return name;
    }

    /** Tells whether the service has the route. */
    private boolean tryReplace(List<Id> delete, List<SetRecord> add) throws IOException {
        try {
            if (canReplace) {
                routes.replace(delete, add);
            }
        } catch (RefusedException e) {
            if (!e.code().equals("not_found")) {
                throw e;
            }
            canReplace = false;
        }
        return canReplace;
    }
}
