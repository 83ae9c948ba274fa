package dev.negentropy.client;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.negentropy.client.http.Answer;
import dev.negentropy.client.http.JsonObject;
import dev.negentropy.client.http.Transport;
import dev.negentropy.index.TimeWindow;
import dev.negentropy.protocol.Id;
import dev.negentropy.protocol.Item;
import dev.negentropy.records.SetRecord;
import dev.negentropy.sync.Batch;
import dev.negentropy.sync.side.RecordPage;
import dev.negentropy.sync.side.Side;
import java.io.IOException;
import java.net.URLEncoder;
import java.util.Collection;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** The routes of one set. The service's own command line and peers use it, with transports of their own. It is not supported API: use {@link RemoteSet}. */
public final class SetRoutes {

    private final Transport transport;

    /** Takes a transport whose base is the set's URL. */
    public SetRoutes(Transport transport) {
        this.transport = transport;
    }

    /** Views the set as a side of a sync.
     *
     * @param mayBeAbsent whether a set that does not exist counts as empty, and is created. If not, it is a refusal */
    public Side asSide(String name, boolean mayBeAbsent) {
        return new RemoteSide(this, name, mayBeAbsent);
    }

    /** Adds records in as many requests as it takes, and reports on each. A new set counts as being filled until the last. */
    public WriteResult addAll(Collection<SetRecord> records, Consumer<WriteResult> progress) throws IOException {
        return addAll(records, records.stream().anyMatch(record -> record.key() != null), progress);
    }

    /** The same for a caller that knows whether any record has a key, which saves a pass over them. */
    public WriteResult addAll(Collection<SetRecord> records, boolean keyed, Consumer<WriteResult> progress)
            throws IOException {
        if (keyed) {
            makeKeyed();
        }
        Iterator<SetRecord> rest = records.iterator();
        List<SetRecord> batch = nextBatch(rest);
        boolean filling = rest.hasNext() && markFilling(true);
        WriteResult total = WriteResult.NONE;
        do {
            WriteResult result = add(batch);
            progress.accept(result);
            total = total.plus(result);
            batch = nextBatch(rest);
        } while (!batch.isEmpty());
        if (filling) {
            markFilling(false);
        }
        return total;
    }

    /** Opens the set's change feed, at the present if the position is null. */
    public ChangeFeed follow(@Nullable String position) throws IOException {
        return new ChangeFeed(EventStream.open(transport, "/changes", position == null ? "" : position));
    }

    JsonObject describe() throws IOException {
        return success(transport.send("GET", ""));
    }

    /** Creates the set if need be, and tells whether it now counts as being filled. */
    boolean markFilling(boolean filling) throws IOException {
        Answer answer = send("PUT", "", "{\"filling\":" + filling + "}");
        // The first release of the service has no such field.
        return success(answer.status() == 400 ? send("PUT", "", "{}") : answer).isTrue("filling");
    }

    RecordPage list(@Nullable Item after) throws IOException {
        return list(after, Batch.MOST_ENTRIES);
    }

    /** Returns the first records after an item, or from the start. */
    public RecordPage list(@Nullable Item after, int limit) throws IOException {
        JsonObject page =
                success(transport.send("GET", "/records?limit=" + limit + (after == null ? "" : "&after=" + after)));
        return new RecordPage(SetJson.recordsIn(page), page.has("next"));
    }

    /** Returns empty if the records of several ids are too much for one answer. */
    Optional<List<SetRecord>> fetch(List<Id> ids) throws IOException {
        Answer answer = send("POST", "/records/fetch", "{\"ids\":" + SetJson.ids(ids) + "}");
        boolean tooMuch =
                ids.size() > 1 && (answer.status() == 413 || answer.body().isEmpty());
        return tooMuch ? Optional.empty() : Optional.of(SetJson.recordsIn(success(answer)));
    }

    WriteResult add(Collection<SetRecord> records) throws IOException {
        return SetJson.writeResult(success(upload("/records", SetJson.records(records))));
    }

    /** Adds versions to a keyed set in as many requests as it takes, and returns how many won. */
    long merge(List<SetRecord> versions) throws IOException {
        long stored = 0;
        for (Iterator<SetRecord> rest = versions.iterator(); rest.hasNext(); ) {
            stored += add(nextBatch(rest)).added();
        }
        return stored;
    }

    void makeKeyed() throws IOException {
        success(send("PUT", "", "{\"keyed\":true}"));
    }

    List<Id> wanted(List<Id> ids) throws IOException {
        return success(send("POST", "/records/wanted", "{\"ids\":" + SetJson.ids(ids) + "}"))
                .readAll("ids", Id::fromHex);
    }

    /** Returns the latest version of a key, unless it is absent or deleted. */
    Optional<SetRecord> get(String key) throws IOException {
        String route = "/keys?limit=1&prefix=" + URLEncoder.encode(key, UTF_8);
        // As a prefix, any key is safe from the rewriting of paths such as "..", and it sorts first among its matches.
        return SetJson.recordsIn(success(transport.send("GET", route))).stream()
                .filter(record -> key.equals(record.key()))
                .findAny();
    }

    WriteResult deleteAll(List<Id> ids) throws IOException {
        long deleted = 0;
        for (List<Id> batch : Batch.cut(ids, Batch.MOST_ENTRIES)) {
            deleted += success(send("POST", "/records/delete", "{\"ids\":" + SetJson.ids(batch) + "}"))
                    .number("deleted");
        }
        return new WriteResult(deleted, 0, 0, 0);
    }

    WriteResult replace(Collection<Id> delete, Collection<SetRecord> add) throws IOException {
        JsonObject answer = success(upload(
                "/records/replace", "{\"delete\":" + SetJson.ids(delete) + ",\"add\":" + SetJson.records(add) + "}"));
        return SetJson.writeResult(answer);
    }

    SetSocket openSocket(TimeWindow window) {
        return SetSocket.open(transport, window);
    }

    private static List<SetRecord> nextBatch(Iterator<SetRecord> records) {
        return new Batch<SetRecord>().takeFrom(records, SetRecord::bytes);
    }

    private Answer upload(String route, String json) throws IOException {
        return transport.upload(route, json.getBytes(UTF_8));
    }

    private Answer send(String method, String route, String json) throws IOException {
        return transport.send(method, route, Transport.JSON, json.getBytes(UTF_8));
    }

    static JsonObject success(Answer answer) throws IOException {
        if (!answer.isSuccess()) {
            throw RefusedException.of(answer.problem());
        }
        return JsonObject.parse(answer.bytes());
    }
}
