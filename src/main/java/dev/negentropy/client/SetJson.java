package dev.negentropy.client;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.negentropy.client.http.JsonObject;
import dev.negentropy.protocol.Id;
import dev.negentropy.protocol.Item;
import dev.negentropy.records.Checksum;
import dev.negentropy.records.Payload;
import dev.negentropy.records.SetRecord;
import dev.negentropy.sync.side.Summary;
import java.net.ProtocolException;
import java.util.ArrayList;
import java.util.Base64;
import java.util.Collection;
import java.util.List;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** The bodies of the set routes. */
final class SetJson {

    private SetJson() {}

    static String ids(Collection<Id> ids) {
        return ids.stream().map(id -> '"' + id.toHex() + '"').collect(Collectors.joining(",", "[", "]"));
    }

    static String records(Collection<SetRecord> records) {
        return records.stream().map(SetJson::write).collect(Collectors.joining(",", "[", "]"));
    }

    static List<SetRecord> recordsIn(JsonObject answer) throws ProtocolException {
        List<SetRecord> records = new ArrayList<>();
        for (JsonObject record : answer.objects("records")) {
            Item item = item(record);
            Payload payload = payload(record);
            records.add(
                    record.has("key")
                            ? record.read("key", key -> new SetRecord(item, payload, key))
                            : new SetRecord(item, payload));
        }
        return records;
    }

    static Item item(JsonObject record) throws ProtocolException {
        Id id = record.read("id", Id::fromHex);
        return record.read("timestamp", timestamp -> new Item(Long.parseUnsignedLong(timestamp), id));
    }

    static WriteResult writeResult(JsonObject answer) throws ProtocolException {
        return new WriteResult(
                answer.has("deleted") ? answer.number("deleted") : 0,
                answer.number("added"),
                answer.number("duplicates"),
                answer.has("superseded") ? answer.number("superseded") : 0);
    }

    static Summary summary(JsonObject set) throws ProtocolException {
        long size = set.number("size");
        return new Summary(
                size,
                set.number("bytes"),
                set.read("checksum", Checksum::fromHex),
                Summary.State.ofSet(size, set.isTrue("filling"), set.isTrue("emptied")),
                set.isTrue("keyed"));
    }

    private static @Nullable Payload payload(JsonObject record) throws ProtocolException {
        if (record.has("payload")) {
            return new Payload(record.text("payload").getBytes(UTF_8));
        }
        return record.has("payloadBase64")
                ? new Payload(record.read("payloadBase64", Base64.getDecoder()::decode))
                : null;
    }

    private static String write(SetRecord record) {
        Payload payload = record.payload();
        String content = payload == null
                ? ""
                : payload.text()
                        .map(text -> ",\"payload\":" + JsonObject.quote(text))
                        .orElseGet(() -> ",\"payloadBase64\":\"" + payload.base64() + '"');
        String key = record.key() == null
                ? ""
                : ",\"key\":" + JsonObject.quote(record.key()) + (record.isDeletion() ? ",\"deleted\":true" : "");
        // An id does not compress, so one that the service would derive is left out.
        boolean derived = payload != null && record.key() == null && record.id().equals(Id.sha256(payload.bytes()));
        String id = derived ? "" : ",\"id\":\"" + record.id().toHex() + '"';
        return "{\"timestamp\":\"" + Long.toUnsignedString(record.item().timestamp()) + '"' + id + content + key + '}';
    }
}
