package dev.negentropy.testing;

import static org.assertj.core.api.Assertions.assertThat;

import dev.negentropy.protocol.Id;
import dev.negentropy.protocol.Item;
import java.net.http.HttpResponse;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/** A client of server-sent events. */
public final class EventStream implements AutoCloseable {

    private final Stream<String> stream;
    private final Iterator<String> lines;

    public record Event(String id, String name, JsonNode data) {

        public Item item() {
            return new Item(
                    Long.parseUnsignedLong(data.get("timestamp").asString()),
                    Id.fromHex(data.get("id").asString()));
        }
    }

    public EventStream(Api api, String path, String... headers) {
        this(bodyOf(request(api, path, headers)));
    }

    public EventStream(Stream<String> body) {
        stream = body;
        lines = body.iterator();
    }

    private static Stream<String> bodyOf(HttpResponse<Stream<String>> response) {
        assertThat(response.statusCode()).isEqualTo(200);
        return response.body();
    }

    /** For a caller that looks at the status before it reads events. */
    public static HttpResponse<Stream<String>> request(Api api, String path, String... headers) {
        return Api.HTTP
                .sendAsync(api.request(path, headers).build(), HttpResponse.BodyHandlers.ofLines())
                .join();
    }

    /** Returns the next event, or null when the server has ended the stream. */
    public Event next() {
        Map<String, String> fields = new HashMap<>();
        while (lines.hasNext()) {
            String[] field = lines.next().split(":", 2);
            if (field.length == 2) {
                fields.put(field[0], field[1].strip());
            } else if (fields.containsKey("event")) {
                return new Event(
                        fields.get("id"),
                        fields.get("event"),
                        JsonMapper.shared().readTree(fields.get("data")));
            }
        }
        return null;
    }

    public List<Event> take(int count) {
        return Stream.generate(this::next).limit(count).toList();
    }

    @Override
    public void close() {
        stream.close();
    }
}
