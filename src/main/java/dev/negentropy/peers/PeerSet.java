package dev.negentropy.peers;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.negentropy.access.Limit;
import dev.negentropy.nostr.InvalidInput;
import dev.negentropy.protocol.Id;
import dev.negentropy.protocol.Item;
import dev.negentropy.records.SetRecord;
import dev.negentropy.records.io.RecordFormat;
import dev.negentropy.records.io.RecordJson;
import dev.negentropy.records.io.RecordReader;
import dev.negentropy.records.io.SourceRecord;
import dev.negentropy.sets.SetName;
import java.io.ByteArrayInputStream;
import java.io.InputStream;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/** One set on another instance, through its REST routes. */
final class PeerSet {

    private static final String JSON = "application/json";

    private final Wire wire;
    private final String path;
    private final Limit payloadLimit;

    PeerSet(Wire wire, SetName name, Limit payloadLimit) {
        this.wire = wire;
        this.path = "/v1/sets/" + name.text();
        this.payloadLimit = payloadLimit;
    }

    /** Returns the set's totals, first creating the set if it is absent and that is wanted. */
    SetTotals describe(boolean createIfAbsent) {
        Wire.Answer answer = wire.get(path, JSON);
        return SetTotals.of(
                answer.status() == 404 && createIfAbsent
                        ? wire.send("PUT", path, Map.of()).success()
                        : answer.success());
    }

    /** Opens a session. A socket keeps it on one replica of the peer, and so on one snapshot. */
    PeerSocket socket() {
        return wire.socket(path + "/socket");
    }

    /** Hands over the records with these ids, in as many parts as keep each answer within bounds. */
    void fetch(List<Id> ids, Consumer<List<SetRecord>> receiver) {
        Wire.Answer answer = wire.send(
                "POST",
                path + "/records/fetch",
                Map.of("ids", ids.stream().map(Id::toHex).toList()));
        if ((answer.body().isEmpty() || answer.status() == 413) && ids.size() > 1) {
            fetch(ids.subList(0, ids.size() / 2), receiver);
            fetch(ids.subList(ids.size() / 2, ids.size()), receiver);
        } else {
            receiver.accept(records(answer.success()));
        }
    }

    /** Hands over all its records, a page at a time. */
    void readAll(Consumer<List<SetRecord>> receiver) {
        Item last = null;
        for (boolean more = true; more; ) {
            JsonNode page = wire.get(path + "/records" + (last == null ? "" : "?after=" + last), JSON)
                    .success();
            List<SetRecord> records = records(page);
            more = page.has("next");
            if (more
                    && (records.isEmpty()
                            || (last != null
                                    && records.get(records.size() - 1).item().compareTo(last) <= 0))) {
                throw new InvalidInput("Its pages of records do not advance");
            }
            receiver.accept(records);
            last = more ? records.get(records.size() - 1).item() : last;
        }
    }

    /** Adds records, all or none. Returns the id of one that conflicts, if that is why it was none. */
    Optional<Id> add(List<SetRecord> records) {
        Wire.Answer answer = wire.send(
                "POST", path + "/records", records.stream().map(RecordJson::of).toList());
        Optional<Id> conflict = answer.status() == 409 ? EventIntake.idOf(answer.json()) : Optional.empty();
        if (conflict.isEmpty()) {
            answer.success();
        }
        return conflict;
    }

    private List<SetRecord> records(JsonNode answer) {
        if (!answer.path("records").isArray()) {
            throw new InvalidInput("Its answer has no list of records");
        }
        InputStream list = new ByteArrayInputStream(JsonMapper.shared().writeValueAsBytes(answer.path("records")));
        List<SetRecord> records = new ArrayList<>();
        try (RecordReader reader = RecordFormat.JSON.reader(list, UTF_8, payloadLimit)) {
            for (SourceRecord next = reader.next(); next != null; next = reader.next()) {
                records.add(next.record());
            }
        }
        return records;
    }
}
