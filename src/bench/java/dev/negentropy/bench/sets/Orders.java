package dev.negentropy.bench.sets;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.negentropy.bench.support.Timing;
import dev.negentropy.database.PackedItems;
import dev.negentropy.protocol.Id;
import dev.negentropy.protocol.Item;
import dev.negentropy.records.Payload;
import dev.negentropy.records.SetRecord;
import dev.negentropy.testing.Api;
import java.time.Duration;
import java.time.Instant;
import java.util.AbstractList;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** Numbered records, four to a timestamp, each named by the hash of its payload. They are made as they are read. */
public final class Orders extends AbstractList<Item> {
    private static final long START = Instant.parse("2026-01-01T00:00:00Z").toEpochMilli();
    private static final int PER_REQUEST = 1_000_000;

    private final int from;
    private final int to;

    public Orders(int from, int to) {
        this.from = from;
        this.to = to;
    }

    @Override
    public Item get(int index) {
        return new Item(timestamp(from + index), Id.sha256(payload(from + index).getBytes(UTF_8)));
    }

    @Override
    public int size() {
        return to - from;
    }

    /** Adds them to a set that has none of them, and returns the time that the requests took. */
    public Duration addTo(Api api, String set) {
        Duration time = Duration.ZERO;
        for (int first = from; first < to; first += PER_REQUEST) {
            Orders part = new Orders(first, Math.min(to, first + PER_REQUEST));
            byte[] body = part.csv();
            time = time.plus(Timing.of(() -> api.post("/v1/sets/" + set + "/records", Api.CSV, body)
                    .is("{\"added\":" + part.size() + ",\"duplicates\":0}")));
        }
        return time;
    }

    List<SetRecord> records() {
        return IntStream.range(from, to)
                .mapToObj(number -> new SetRecord(
                        get(number - from), new Payload(payload(number).getBytes(UTF_8)), null))
                .toList();
    }

    public byte[] csv() {
        return IntStream.range(from, to)
                .mapToObj(number -> timestamp(number) + "," + payload(number) + "\n")
                .collect(Collectors.joining("", "timestamp,payload\n", ""))
                .getBytes(UTF_8);
    }

    public String json() {
        return IntStream.range(from, to)
                .mapToObj(
                        number -> "{\"timestamp\":%d,\"payload\":\"%s\"}".formatted(timestamp(number), payload(number)))
                .collect(Collectors.joining(",", "[", "]"));
    }

    /** Writes them as rows of the table {@code records}, in the text format of COPY. */
    byte[] rows(long setId) {
        return IntStream.range(from, to)
                .mapToObj(number -> setId + "\t" + PackedItems.flip(timestamp(number)) + "\t\\\\x"
                        + get(number - from).id() + "\t" + payload(number) + "\n")
                .collect(Collectors.joining())
                .getBytes(UTF_8);
    }

    private static long timestamp(int number) {
        return START + number / 4;
    }

    private static String payload(int number) {
        return "order-" + number + " shipped";
    }
}
