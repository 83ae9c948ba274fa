package dev.negentropy.testing;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.negentropy.protocol.Id;
import dev.negentropy.protocol.Item;
import dev.negentropy.protocol.Items;
import dev.negentropy.records.Payload;
import dev.negentropy.records.SetRecord;
import dev.negentropy.records.io.RecordExport;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/** Records for tests, and plain ways to store and read them that share no code with the client. */
public final class Records {

    private Records() {}

    public static SetRecord of(Id id, long timestamp, String payload) {
        return new SetRecord(new Item(timestamp, id), payload == null ? null : new Payload(payload.getBytes(UTF_8)));
    }

    /** Record {@code i} has the item that {@link Items#numbered} gives it. */
    public static List<SetRecord> numbered(int from, int to, String payload) {
        return IntStream.range(from, to)
                .mapToObj(n -> of(Items.id(n), n, payload))
                .toList();
    }

    /** A null value makes a deletion. */
    public static SetRecord version(String key, long timestamp, String value) {
        return SetRecord.version(key, timestamp, value == null ? null : new Payload(value.getBytes(UTF_8)));
    }

    public static Map<Id, SetRecord> byId(Collection<SetRecord> records) {
        Map<Id, SetRecord> map = new HashMap<>();
        records.forEach(record -> map.put(record.id(), record));
        return map;
    }

    public static void store(Api api, String set, Collection<SetRecord> records) {
        if (records.stream().anyMatch(record -> record.key() != null)) {
            assertThat(api.put("/v1/sets/" + set, "{\"keyed\":true}").status()).isIn(200, 201);
        }

        api.post("/v1/sets/" + set + "/records", Api.NDJSON, RecordExport.ndjson(List.copyOf(records)))
                .ok();
    }

    public static Map<Id, SetRecord> in(Api api, String set) {
        return parse(api.get("/v1/sets/" + set + "/records", "Accept", Api.NDJSON)
                .ok()
                .body());
    }

    public static Map<Id, SetRecord> parse(String ndjson) {
        return byId(ndjson.lines()
                .map(JsonMapper.shared()::readTree)
                .map(Records::read)
                .toList());
    }

    private static SetRecord read(JsonNode json) {
        Item item = new Item(
                Long.parseUnsignedLong(json.get("timestamp").asString()),
                Id.fromHex(json.get("id").asString()));
        SetRecord plain = json.has("payloadBase64")
                ? new SetRecord(item, new Payload(json.get("payloadBase64").binaryValue()))
                : of(
                        item.id(),
                        item.timestamp(),
                        json.has("payload") ? json.get("payload").asString() : null);
        return new SetRecord(item, plain.payload(), json.path("key").asString(null));
    }
}
